// Package broker runs the embedded NATS server and connects members to NATS.
package broker

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/internal/identity"
)

// Config describes an embedded server.
type Config struct {
	Listen   string // host:port; port 0 picks a free one
	StoreDir string
	Members  []identity.Card
	// TLS, unless nil, is required of every client that comes over the network.
	TLS *tls.Config
	Log zerolog.Logger
}

// Server is a running NATS server with JetStream.
type Server struct {
	config Config
	nats   *server.Server
	lock   *flock.Flock
}

// Start returns once the server takes connections.
func Start(config Config) (*Server, error) {
	options, err := config.options()
	if err != nil {
		return nil, err
	}
	lock, err := lockStore(config.StoreDir)
	if err != nil {
		return nil, err
	}
	s := &Server{config: config, lock: lock}
	if s.nats, err = server.NewServer(options); err != nil {
		return nil, errors.Join(err, lock.Unlock())
	}
	log := &serverLog{log: config.Log, fatal: make(chan error, 1)}
	s.nats.SetLogger(log, false, false)
	s.nats.Start()
	select {
	case err = <-log.fatal:
	default:
		if !s.nats.ReadyForConnections(time.Minute) {
			err = errors.New("it did not become ready")
		}
	}
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("start NATS: %w", err)
	}
	return s, nil
}

func (c Config) options() (*server.Options, error) {
	host, portText, err := net.SplitHostPort(c.Listen)
	if err != nil {
		return nil, err
	}
	port, err := strconv.Atoi(portText)
	if err != nil {
		return nil, fmt.Errorf("%q is not a port number", portText)
	}
	if port == 0 {
		port = server.RANDOM_PORT
	}
	options := &server.Options{}
	if err := options.ProcessConfigString(accounts(c.Members)); err != nil {
		return nil, fmt.Errorf("configure the NATS accounts: %w", err)
	}
	options.Host, options.Port, options.NoSigs = host, port, true
	options.JetStream, options.StoreDir = true, c.StoreDir
	// By default JetStream acknowledges first and syncs up to two minutes later.
	options.SyncAlways = true
	options.TLSConfig, options.TLS = c.TLS, c.TLS != nil
	if host == "" {
		options.Host = "0.0.0.0"
	}
	return options, nil
}

// lockStore does what NATS does not: two servers on one folder would both
// acknowledge writes, and one's would be lost.
func lockStore(dir string) (*flock.Flock, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	locked, err := lock.TryLock()
	if err == nil && !locked {
		err = fmt.Errorf("%s is in use by another jointlot process", dir)
	}
	return lock, err
}

// SetMembers admits exactly these members from now on, and disconnects any others.
func (s *Server) SetMembers(members []identity.Card) error {
	s.config.Members = members
	// After one reload, a new account's imports still find no responders.
	for range 2 {
		options, err := s.config.options()
		if err != nil {
			return err
		}
		if err := s.nats.ReloadOptions(options); err != nil {
			return err
		}
	}
	return nil
}

// InProcess is the option for a connection that needs no network, and so no TLS.
func (s *Server) InProcess() nats.Option { return nats.InProcessServer(s.nats) }

// Healthy reports whether the server and its JetStream can do their work.
func (s *Server) Healthy() bool {
	return s.nats.Healthz(&server.HealthzOptions{JSServerOnly: true}).Error == ""
}

// Address returns the host:port on which the server listens.
func (s *Server) Address() string { return s.nats.Addr().String() }

// Close stops the server and frees its store.
func (s *Server) Close() {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
	_ = s.lock.Unlock() // the lock goes with the process in any case
}

// serverLog passes the server's log to ours, and keeps a fatal error for Start.
type serverLog struct {
	log   zerolog.Logger
	fatal chan error
}

func (l *serverLog) Noticef(format string, args ...any) { l.log.Debug().Msgf(format, args...) }
func (l *serverLog) Warnf(format string, args ...any)   { l.log.Warn().Msgf(format, args...) }
func (l *serverLog) Errorf(format string, args ...any)  { l.log.Error().Msgf(format, args...) }
func (l *serverLog) Debugf(string, ...any)              {}
func (l *serverLog) Tracef(string, ...any)              {} // traces would hold cost sheets

func (l *serverLog) Fatalf(format string, args ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, args...):
	default:
		l.Errorf(format, args...)
	}
}

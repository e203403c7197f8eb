// Package broker runs the embedded NATS server and connects members to NATS.
package broker

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/store"
)

// Config describes an embedded server.
type Config struct {
	// Listen is host:port, where port 0 picks a free one. Empty takes connections in this process only.
	Listen   string
	StoreDir string
	Members  []folder.Card
	// TLS, unless nil, is required of every client that comes over the network.
	TLS     *tls.Config
	Cluster Cluster
	Log     zerolog.Logger
}

// Cluster joins a server to others. The zero value leaves it alone.
type Cluster struct {
	// Name is this server's, and must not change. Listen and Routes are host:port.
	Name, Listen string
	Routes       []string
	// TLS, unless nil, is required both ways on every route.
	TLS *tls.Config
}

// Server is a running NATS server with JetStream.
type Server struct {
	lock *flock.Flock

	mu     sync.Mutex
	config Config
	nats   *server.Server
}

// Start returns once the server takes connections.
func Start(config Config) (*Server, error) {
	lock, err := lockStore(config.StoreDir)
	if err != nil {
		return nil, err
	}
	s := &Server{config: config, lock: lock}
	if err := s.start(); err != nil {
		return nil, errors.Join(err, lock.Unlock())
	}
	return s, nil
}

func (s *Server) start() error {
	options, err := s.config.options()
	if err != nil {
		return err
	}
	started, err := server.NewServer(options)
	if err != nil {
		return err
	}
	log := &serverLog{log: s.config.Log, fatal: make(chan error, 1)}
	started.SetLogger(log, false, false)
	started.Start()
	select {
	case err = <-log.fatal:
	default:
		if !started.ReadyForConnections(time.Minute) {
			err = errors.New("it did not become ready")
		}
	}
	if s.nats = started; err != nil {
		s.stop()
		return fmt.Errorf("start NATS: %w", err)
	}
	if address := started.Addr(); address != nil && strings.HasSuffix(s.config.Listen, ":0") {
		s.config.Listen = address.String() // so that a restart keeps the port
	}
	return nil
}

func (s *Server) stop() {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
}

// Restart stops the server and starts it on the same store. JetStream does not
// recover from a failed write, as on a full disk, in any other way.
func (s *Server) Restart() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stop()
	return s.start()
}

var optionsMade atomic.Int64

func (c Config) options() (*server.Options, error) {
	options := &server.Options{}
	err := options.ProcessConfigString(accounts(c.Members))
	if err != nil {
		return nil, fmt.Errorf("configure the NATS accounts: %w", err)
	}
	// On a reload NATS 2.15.3 compares users field by field, and would go on into their live accounts without a
	// lock. Issued comes first and means nothing without JWTs, so a new one each time stops it there.
	issued := optionsMade.Add(1)
	for _, user := range options.Nkeys {
		user.Issued = issued
	}
	if options.DontListen = c.Listen == ""; !options.DontListen {
		if options.Host, options.Port, err = splitAddress(c.Listen); err != nil {
			return nil, err
		}
	}
	options.NoSigs, options.JetStream, options.StoreDir = true, true, c.StoreDir
	// By default JetStream acknowledges first and syncs up to two minutes later.
	options.SyncAlways = true
	// By default the store is capped by what was free at the start, and freeing more later does not help.
	options.JetStreamMaxStore = 1 << 50
	options.TLSConfig, options.TLS = c.TLS, c.TLS != nil
	if c.Cluster.Listen == "" {
		return options, nil
	}
	options.ServerName, options.Routes = c.Cluster.Name,
		server.RoutesFromStr("nats://"+strings.Join(c.Cluster.Routes, ",nats://"))
	// Until a silent client or route is dropped, requests keep going to the coordinator behind it.
	options.PingInterval, options.MaxPingsOut = 2*time.Second, 2
	options.Cluster = server.ClusterOpts{
		Name: "jointlot", TLSConfig: c.Cluster.TLS, PingInterval: time.Second, MaxPingsOut: 4,
	}
	options.Cluster.Host, options.Cluster.Port, err = splitAddress(c.Cluster.Listen)
	return options, err
}

func splitAddress(address string) (string, int, error) {
	host, portText, err := net.SplitHostPort(address)
	if err != nil {
		return "", 0, err
	}
	port, err := strconv.ParseUint(portText, 10, 16)
	if err != nil {
		return "", 0, fmt.Errorf("%q is not a port number", portText)
	}
	return cmp.Or(host, "0.0.0.0"), cmp.Or(int(port), server.RANDOM_PORT), nil
}

// lockStore does what NATS does not: two servers on one folder would both
// acknowledge writes, and one's would be lost.
func lockStore(dir string) (*flock.Flock, error) {
	if _, err := os.Stat(dir); err != nil { // one that exists may be a mounted volume, with its own owner
		if err := store.MakePrivateDir(dir); err != nil {
			return nil, err
		}
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	locked, err := lock.TryLock()
	if err == nil && !locked {
		err = fmt.Errorf("%s is in use by another jointlot process", dir)
	}
	return lock, err
}

// SetMembers admits exactly these members from now on, and disconnects any others.
func (s *Server) SetMembers(members []folder.Card) error {
	s.mu.Lock()
	defer s.mu.Unlock()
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

func (s *Server) current() *server.Server {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.nats
}

// InProcessConn serves [nats.InProcessServer]: a connection that needs no network, and so no TLS.
func (s *Server) InProcessConn() (net.Conn, error) { return s.current().InProcessConn() }

// Healthy reports whether the server and its JetStream can do their work.
func (s *Server) Healthy() bool { return s.current().Healthz(&server.HealthzOptions{}).Error == "" }

// HasFailed reports whether only a restart can make it healthy again. A member of
// a cluster is also unhealthy while it catches up or is cut off, which passes by itself.
func (s *Server) HasFailed() bool {
	current := s.current()
	if !current.Running() || !current.JetStreamEnabled() {
		return true
	}
	problem := current.Healthz(&server.HealthzOptions{}).Error
	return problem != "" && (!current.JetStreamIsClustered() || strings.Contains(problem, "write error"))
}

// Address returns the host:port on which the server listens.
func (s *Server) Address() string { return s.current().Addr().String() }

// Close stops the server and frees its store.
func (s *Server) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stop()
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
	if !queue.Offer(l.fatal, fmt.Errorf(format, args...)) {
		l.Errorf(format, args...)
	}
}

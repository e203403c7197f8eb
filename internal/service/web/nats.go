package web

import (
	"bufio"
	"bytes"
	"crypto/tls"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/jointlot/jointlot/internal/read"
)

// NATSOption secures a connection to the comma-separated servers of --nats.
func (s Security) NATSOption(addresses string) (nats.Option, error) {
	config, err := s.natsTLS()
	if err != nil {
		return nil, err
	}
	required := s.NATSCertFile != ""
	for address := range strings.SplitSeq(addresses, ",") {
		if !strings.Contains(address, "://") {
			address = "nats://" + strings.TrimSpace(address)
		}
		server, err := url.Parse(address)
		if err != nil || server.Hostname() == "" || server.User != nil ||
			server.Scheme != "nats" && server.Scheme != "tls" {
			return nil, read.Place{Field: "--nats"}.
				Errorf("must be HOST:PORT or tls://HOST:PORT, with commas between several")
		}
		required = required || server.Scheme == "tls" || !IsLoopback(server.Hostname()) && !s.Insecure
	}
	return func(o *nats.Options) error {
		// Only the servers named have been checked against the rule.
		o.IgnoreDiscoveredServers = true
		if required { // to the client, any TLSConfig means that TLS is required
			o.Secure, o.TLSConfig = true, config
		} else if s.CAFile != "" {
			o.CustomDialer, o.SkipHostLookup = optionalTLS{config}, true
		}
		return nil
	}, nil
}

// optionalTLS dials NATS, and secures the connection if the server's greeting asks for that. The client
// would do so too, but only with the system's authorities, and it cannot be given others without requiring TLS.
type optionalTLS struct{ config *tls.Config }

// SkipTLSHandshake tells the client that Dial has seen to it.
func (optionalTLS) SkipTLSHandshake() bool { return true }

func (d optionalTLS) Dial(network, address string) (net.Conn, error) {
	conn, err := net.DialTimeout(network, address, nats.DefaultTimeout)
	if err != nil {
		return nil, err
	}
	greeted, err := d.greet(conn, address)
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return greeted, nil
}

func (d optionalTLS) greet(conn net.Conn, address string) (net.Conn, error) {
	if err := conn.SetDeadline(time.Now().Add(nats.DefaultTimeout)); err != nil {
		return nil, err
	}
	// The server says no more until the client has answered, so nothing is left in the buffer.
	greeting, err := bufio.NewReaderSize(conn, 64<<10).ReadSlice('\n')
	if err != nil {
		return nil, err
	}
	var info nats.ServerInfo
	if err := json.Unmarshal(bytes.TrimPrefix(greeting, []byte("INFO")), &info); err != nil {
		return nil, nats.ErrNoInfoReceived
	}
	if info.TLSRequired {
		config := d.config.Clone()
		config.ServerName, _, _ = net.SplitHostPort(address) // it has just been dialled
		secured := tls.Client(conn, config)
		if err := secured.Handshake(); err != nil {
			return nil, err
		}
		conn = secured
	}
	return replayed{conn, io.MultiReader(bytes.NewReader(greeting), conn)}, conn.SetDeadline(time.Time{})
}

// replayed is a connection that gives the greeting again, for the client to read.
type replayed struct {
	net.Conn
	reader io.Reader
}

func (r replayed) Read(p []byte) (int, error) { return r.reader.Read(p) }

// Package web holds what jointlot's servers share: the rule that traffic off
// loopback needs TLS, an HTTP server that stops cleanly, and health checks.
package web

import (
	"crypto/tls"
	"crypto/x509"
	"net"
	"net/netip"
	"net/url"
	"os"

	"github.com/jointlot/jointlot/internal/read"
)

// Security is what the operator said about TLS.
type Security struct {
	// CertFile and KeyFile are for what this process serves.
	CertFile, KeyFile string
	// CAFile adds an authority to trust when this process connects.
	CAFile string
	// NATSCertFile, unless empty, is the one certificate that NATS may show. Nothing else is trusted for it.
	NATSCertFile string
	// Insecure waives TLS off loopback.
	Insecure bool
}

// IsLoopback reports whether a host name or address stays on this machine.
func IsLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && address.IsLoopback()
}

// ServerTLS returns the TLS for listening on the address that a flag gave, or
// nil where none is needed.
func (s Security) ServerTLS(flag, address string) (*tls.Config, error) {
	host, _, err := net.SplitHostPort(address)
	switch {
	case err != nil:
		return nil, read.Place{Field: flag}.Errorf("%q must be HOST:PORT, such as 127.0.0.1:8080", address)
	case (s.CertFile == "") != (s.KeyFile == ""):
		return nil, read.Place{Field: "--tls-cert"}.Errorf("and --tls-key go together")
	case s.CertFile != "":
		certificate, err := tls.LoadX509KeyPair(s.CertFile, s.KeyFile)
		if err != nil {
			return nil, read.Place{Field: "--tls-cert"}.Errorf("%v", err)
		}
		return &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}, nil
	case !IsLoopback(host) && !s.Insecure:
		return nil, read.Place{Field: flag}.
			Errorf("%s can be reached from other machines, so it needs --tls-cert and --tls-key; "+
				"on a network that you trust, --insecure waives that", address)
	}
	return nil, nil
}

// ClusterTLS is as ServerTLS, for the routes between NATS servers. A route can
// read and write everything, so a peer needs a certificate from CAFile itself.
func (s Security) ClusterTLS(flag, address string) (*tls.Config, error) {
	config, err := s.ServerTLS(flag, address)
	if config == nil {
		return nil, err
	}
	if s.CAFile == "" {
		return nil, read.Place{Field: flag}.
			Errorf("needs --tls-ca, the authority that only the cluster's servers have certificates from")
	}
	config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool()
	config.RootCAs = config.ClientCAs
	return config, s.addAuthority(config.ClientCAs)
}

// ClientTLS trusts the system's authorities and CAFile.
func (s Security) ClientTLS() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if s.CAFile == "" {
		return config, nil
	}
	var err error
	if config.RootCAs, err = x509.SystemCertPool(); err != nil {
		config.RootCAs = x509.NewCertPool()
	}
	return config, s.addAuthority(config.RootCAs)
}

func (s Security) addAuthority(pool *x509.CertPool) error {
	certificates, err := os.ReadFile(s.CAFile)
	if err != nil {
		return read.Place{Field: "--tls-ca"}.Errorf("%v", err)
	}
	if !pool.AppendCertsFromPEM(certificates) {
		return read.Place{Field: "--tls-ca"}.Errorf("%s holds no certificate in PEM form", s.CAFile)
	}
	return nil
}

// CheckURL checks an address to which this process will send data.
func (s Security) CheckURL(flag, address string) error {
	target, err := url.Parse(address)
	switch {
	case err != nil || target.Host == "" || target.Scheme != "http" && target.Scheme != "https":
		return read.Place{Field: flag}.Errorf("must be a URL that starts with https:// or http://")
	case target.Scheme == "http" && !IsLoopback(target.Hostname()) && !s.Insecure:
		return read.Place{Field: flag}.Errorf("%s is another machine, so it needs https; "+
			"on a network that you trust, --insecure waives that", target.Host)
	}
	return nil
}

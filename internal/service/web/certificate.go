package web

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"net"
	"os"
	"slices"
	"time"

	"github.com/jointlot/jointlot/internal/read"
)

// NewCertificate makes a self-signed server certificate for a host name or an IP address, and for loopback.
// It cannot sign others. Both results are PEM.
func NewCertificate(host string) (certificate, key []byte, err error) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, nil, err
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "jointlot coordinator"},
		// A partner's clock may be behind. Trust ends when a partner drops the certificate, so an expiry could only
		// cause an outage: this date is RFC 5280's way to say that there is none.
		NotBefore: time.Now().AddDate(-1, 0, 0), NotAfter: time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC),
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true,
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values([]string{host, "localhost", "127.0.0.1", "::1"}))) {
		if ip := net.ParseIP(name); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, name)
		}
	}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, private.Public(), private)
	if err != nil {
		return nil, nil, err
	}
	secret, err := x509.MarshalPKCS8PrivateKey(private)
	return CertificatePEM(signed), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: secret}), err
}

// CertificatePEM returns the file for a certificate in DER form.
func CertificatePEM(der []byte) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
}

// ParseServerCertificate reads a certificate in DER form, and refuses one that could vouch for others.
func ParseServerCertificate(der []byte) (*x509.Certificate, error) {
	certificate, err := x509.ParseCertificate(der)
	switch {
	case err != nil:
		return nil, errors.New("is damaged")
	case !certificate.BasicConstraintsValid || certificate.IsCA:
		return nil, errors.New("could sign other certificates")
	}
	return certificate, nil
}

// natsTLS trusts NATSCertFile alone, if there is one.
func (s Security) natsTLS() (*tls.Config, error) {
	if s.NATSCertFile == "" {
		return s.ClientTLS()
	}
	place := read.Place{Field: "--nats-cert"}
	content, err := os.ReadFile(s.NATSCertFile)
	if err != nil {
		return nil, place.Errorf("%v", err)
	}
	block, _ := pem.Decode(content)
	if block == nil || block.Type != "CERTIFICATE" {
		return nil, place.Errorf("%s holds no certificate in PEM form", s.NATSCertFile)
	}
	certificate, err := ParseServerCertificate(block.Bytes)
	if err != nil {
		return nil, place.Errorf("%s %v; name the server's own certificate here, or an authority with --tls-ca",
			s.NATSCertFile, err)
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: x509.NewCertPool()}
	config.RootCAs.AddCert(certificate)
	return config, nil
}

package web

import (
	"crypto/ecdsa"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newPair() tls.Certificate {
	certificate, key, err := NewCertificate("hub.example")
	return must(tls.X509KeyPair(must(certificate, err), key))
}

func trusting(t *testing.T, content []byte) Security {
	path := filepath.Join(t.TempDir(), "cert.pem")
	must(0, os.WriteFile(path, content, 0o600))
	return Security{NATSCertFile: path}
}

// signedBy returns a certificate for hub.example, made with the pair's key.
func signedBy(pair tls.Certificate, isAuthority bool) *x509.Certificate {
	template := &x509.Certificate{
		DNSNames: []string{"hub.example"}, NotAfter: time.Now().Add(time.Hour),
		BasicConstraintsValid: true, IsCA: isAuthority,
	}
	public := newPair().PrivateKey.(*ecdsa.PrivateKey).Public()
	return must(x509.ParseCertificate(
		must(x509.CreateCertificate(rand.Reader, template, pair.Leaf, public, pair.PrivateKey))))
}

func TestNATSTrustsItsOneCertificateAndNothingElseDoes(t *testing.T) {
	pair := newPair()
	security := trusting(t, CertificatePEM(pair.Leaf.Raw))
	var options nats.Options
	must(0, must(security.NATSOption("127.0.0.1:4222"))(&options))
	if !options.Secure {
		t.Fatal("TLS is not required on loopback")
	}
	forNATS, forOthers := options.TLSConfig.RootCAs, must(security.ClientTLS()).RootCAs
	for name, c := range map[string]struct {
		shown *x509.Certificate
		host  string
		roots *x509.CertPool
		want  bool
	}{
		"its host":            {pair.Leaf, "hub.example", forNATS, true},
		"loopback":            {pair.Leaf, "127.0.0.1", forNATS, true},
		"another host":        {pair.Leaf, "erp.example", forNATS, false},
		"another certificate": {newPair().Leaf, "hub.example", forNATS, false},
		"one that it signed":  {signedBy(pair, false), "hub.example", forNATS, false},
		"a webhook":           {pair.Leaf, "hub.example", forOthers, false},
	} {
		if _, err := c.shown.Verify(x509.VerifyOptions{DNSName: c.host, Roots: c.roots}); (err == nil) != c.want {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestOnlyAServersCertificateIsTakenForNATS(t *testing.T) {
	for want, content := range map[string][]byte{
		"could sign other":     CertificatePEM(signedBy(newPair(), true).Raw),
		"is damaged":           CertificatePEM([]byte("x")),
		"holds no certificate": []byte("hello"),
	} {
		_, err := trusting(t, content).NATSOption("127.0.0.1:4222")
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

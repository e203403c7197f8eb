package web

import (
	"testing"

	"github.com/nats-io/nats.go"
)

func TestAClientOffLoopbackRequiresTLSUnlessItIsWaived(t *testing.T) {
	for _, c := range []struct {
		addresses      string
		insecure, want bool
	}{
		{"127.0.0.1:4222", false, false},
		{"localhost:4222,[::1]:4222", false, false},
		{"127.0.0.1:4222,nats.invalid:4222", false, true},
		{"nats://nats.invalid:4222", true, false},
		{"tls://127.0.0.1:4222", true, true},
	} {
		var options nats.Options
		option, err := Security{Insecure: c.insecure}.NATSOption(c.addresses)
		if err != nil || option(&options) != nil || options.Secure != c.want {
			t.Errorf("%+v: got %v, %v", c, options.Secure, err)
		}
	}
}

package web

import (
	"fmt"
	"strings"
	"testing"
)

func TestAnAddressIsSpeltOneWayAndBoundAsItsReachRequires(t *testing.T) {
	for text, want := range map[string]string{
		"Hub.Example.:04222":  "hub.example:4222 0.0.0.0:4222 127.0.0.1:4222",
		"192.0.2.7:1":         "192.0.2.7:1 0.0.0.0:1 127.0.0.1:1",
		"[2001:DB8:0::7]:443": "[2001:db8::7]:443 0.0.0.0:443 127.0.0.1:443",
		"[::1]:4222":          "[::1]:4222 [::1]:4222 [::1]:4222",
	} {
		address, err := ParseAddress(" " + text)
		listen, dial := address.Local()
		if got := fmt.Sprint(address, listen, dial); got != want || err != nil {
			t.Errorf("%q: got %s, %v", text, got, err)
		}
	}
}

func TestAnAddressThatNobodyCouldDialIsRefused(t *testing.T) {
	for want, texts := range map[string][]string{
		"must be HOST:PORT":   {"", "hub.example", "tls://hub.example:4222", "https://hub.example", "2001:db8::7:4222"},
		"needs a port":        {"hub.example:", "hub.example:0", "hub.example:65536", "hub.example:nats"},
		"cannot be dialled":   {":4222", "0.0.0.0:4222", "[::]:4222", "[fe80::1%eth0]:4222"},
		"needs an IP address": {"192.0.2.777:4222", "*.example:4222", "a,b:4222", "mühle.example:4222", "a..b:4222"},
	} {
		for _, text := range texts {
			if _, err := ParseAddress(text); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want %q", text, err, want)
			}
		}
	}
}

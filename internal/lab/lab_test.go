package lab

import (
	"net/http"
	"testing"
)

func TestOnlyThisMachinesNamesAreLocal(t *testing.T) {
	for host, want := range map[string]bool{
		"localhost": true, "localhost:8080": true, "127.0.0.1:8080": true, "[::1]:8080": true, "[::1]": true,
		"": false, "rebound.invalid": false, "localhost.invalid:8080": false, "192.0.2.1:8080": false,
	} {
		if got := namesLoopback(&http.Request{Host: host}); got != want {
			t.Errorf("%q: got %v, want %v", host, got, want)
		}
	}
}

package broker

import (
	"strings"
	"testing"
)

// A kill test passes with or without syncing, so the setting itself is checked.
func TestEveryWriteIsSyncedAndTheStoreIsLocked(t *testing.T) {
	config := Config{Listen: "127.0.0.1:0", StoreDir: t.TempDir()}
	s, err := Start(config)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if !s.nats.JetStreamConfig().SyncAlways || !strings.HasPrefix(s.Address(), "127.0.0.1:") {
		t.Errorf("got %+v on %s", s.nats.JetStreamConfig(), s.Address())
	}
	if _, err := Start(config); err == nil || !strings.Contains(err.Error(), "in use by another") {
		t.Errorf("a second server on the folder: %v", err)
	}
	if _, err := Start(Config{Listen: s.Address(), StoreDir: t.TempDir()}); err == nil ||
		!strings.Contains(err.Error(), s.Address()) {
		t.Errorf("a second server on the port: %v", err)
	}
}

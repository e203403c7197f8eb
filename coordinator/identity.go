package coordinator

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Where the metadata of a restored ledger's stream keeps its origin.
const (
	continuesKey = "jointlot.continues"
	restoringKey = "jointlot.restoring"
)

// LedgerInfo tells a ledger from every other.
type LedgerInfo struct {
	// ID is the stream's own, so a copy has another. It is empty for a
	// ledger from NATS 2.9 that no coordinator has opened since.
	ID string
	// Continues is the id of the ledger from whose backup this one was restored, if that is known.
	Continues string
	// Restoring holds from [BeginRestore] until an [Import] succeeds. Records are missing meanwhile.
	Restoring bool
}

// FindLedger describes the ledger on conn's server. The error is [ErrNoLedger] if it has none.
func FindLedger(ctx context.Context, conn *nats.Conn) (LedgerInfo, error) {
	js, err := jetstream.New(conn)
	if err != nil {
		return LedgerInfo{}, err
	}
	stream, err := findStream(ctx, js)
	if err != nil {
		return LedgerInfo{}, err
	}
	return infoOf(stream), nil
}

// CreateLedger makes an empty ledger unless one exists, and describes the one that is there then.
func CreateLedger(ctx context.Context, conn *nats.Conn, replicas int) (LedgerInfo, error) {
	l, err := openLedger(ctx, conn, replicas, nil)
	if err != nil {
		return LedgerInfo{}, err
	}
	return infoOf(l.stream), nil
}

// BeginRestore makes an empty ledger for [Import] to load, from a backup of the
// ledger with the id continues, which may be empty. It leaves a ledger that exists as it is.
func BeginRestore(ctx context.Context, conn *nats.Conn, replicas int, continues string) error {
	_, err := openLedger(ctx, conn, replicas, map[string]string{continuesKey: continues, restoringKey: "true"})
	return err
}

func (l *ledger) endRestore(ctx context.Context) error {
	if !infoOf(l.stream).Restoring {
		return nil
	}
	config := l.stream.CachedInfo().Config
	config.Metadata = maps.Clone(config.Metadata)
	delete(config.Metadata, restoringKey)
	_, err := l.js.UpdateStream(ctx, config)
	return err
}

func infoOf(stream jetstream.Stream) LedgerInfo {
	metadata := stream.CachedInfo().Config.Metadata
	info := LedgerInfo{Continues: metadata[continuesKey], Restoring: metadata[restoringKey] != ""}
	// Every ledger has a secret of its own, so even one from the first release has an id.
	if secret := metadata[cursorSecretKey]; secret != "" {
		sum := sha256.Sum256([]byte("ledger id " + secret))
		info.ID = fmt.Sprintf("%x", sum[:8])
	}
	return info
}

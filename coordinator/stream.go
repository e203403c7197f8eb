package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	streamName = "JOINTLOT_LEDGER"
	// The first release of NATS with atomic batches.
	leastMajor, leastMinor = 2, 12
)

// Errors that waiting will not cure.
var (
	ErrNoLedger    = errors.New("the NATS server has no ledger")
	ErrUnfitLedger = errors.New("the ledger cannot be kept there")
)

func findStream(ctx context.Context, js jetstream.JetStream) (jetstream.Stream, error) {
	stream, err := js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		err = ErrNoLedger
	}
	return stream, err
}

// openLedger creates the stream if need be, with origin among its metadata, and brings its settings up to date.
func openLedger(ctx context.Context, conn *nats.Conn, replicas int, origin map[string]string) (*ledger, error) {
	js, err := jetstream.New(conn)
	if err := cmp.Or(err, checkServer(conn)); err != nil {
		return nil, err
	}
	stream, err := findStream(ctx, js)
	if errors.Is(err, ErrNoLedger) {
		stream, err = js.CreateStream(ctx, newStream(replicas, origin))
	}
	if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) { // another coordinator was quicker
		stream, err = findStream(ctx, js)
	}
	if err == nil {
		stream, err = repair(ctx, js, stream)
	}
	if err != nil {
		return nil, err
	}
	l := &ledger{js: js, stream: stream, id: infoOf(stream).ID}
	config := stream.CachedInfo().Config
	l.cursors, err = newCursorSeal(config.Metadata[cursorSecretKey])
	if err := cmp.Or(err, checkStream(stream)); err != nil {
		return nil, err
	}
	l.sheets, err = openSheets(ctx, js, config.Replicas)
	return l, err
}

func newStream(replicas int, origin map[string]string) jetstream.StreamConfig {
	config := jetstream.StreamConfig{
		Name: streamName, Subjects: ledgerSubjects,
		Storage: jetstream.FileStorage, Replicas: max(replicas, 1),
		MaxMsgsPerSubject: 1, AllowAtomicPublish: true, DenyDelete: true, DenyPurge: true,
		// No write has a message id, and NATS reads the whole of this window again when it starts.
		Duplicates: 100 * time.Millisecond,
		Metadata:   map[string]string{cursorSecretKey: newCursorSecret()},
	}
	maps.Copy(config.Metadata, origin)
	return config
}

// repair adds the subjects that an older jointlot did not know, and the
// settings that an older server dropped in silence when it made the stream.
func repair(ctx context.Context, js jetstream.JetStream, stream jetstream.Stream) (jetstream.Stream, error) {
	config := stream.CachedInfo().Config
	missing := slices.DeleteFunc(slices.Clone(ledgerSubjects), func(s string) bool {
		// An operator's own stream may take all of a kind, and NATS refuses subjects that overlap.
		kind, _, _ := strings.Cut(s, "*")
		return slices.Contains(config.Subjects, s) || slices.Contains(config.Subjects, kind+">")
	})
	if config.AllowAtomicPublish && config.Metadata[cursorSecretKey] != "" && len(missing) == 0 {
		return stream, nil
	}
	config.Subjects = slices.Concat(config.Subjects, missing)
	metadata := map[string]string{cursorSecretKey: newCursorSecret()}
	maps.Copy(metadata, config.Metadata)
	config.AllowAtomicPublish, config.Metadata = true, metadata
	return js.UpdateStream(ctx, config)
}

// checkServer passes a connection that is not up, since nothing can be done on it.
func checkServer(conn *nats.Conn) error {
	var major, minor int
	version := conn.ConnectedServerVersion()
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err == nil &&
		(major < leastMajor || major == leastMajor && minor < leastMinor) {
		return fmt.Errorf("%w: the server is NATS %s, and jointlot needs %d.%d or later for atomic batches; upgrade it",
			ErrUnfitLedger, version, leastMajor, leastMinor)
	}
	return nil
}

// checkStream refuses settings under which writes would fail, or records would be dropped.
func checkStream(stream jetstream.Stream) error {
	var cure string
	switch config := stream.CachedInfo().Config; {
	case !config.AllowAtomicPublish:
		cure = fmt.Sprintf("allow_atomic, which takes NATS %d.%d or later on every server", leastMajor, leastMinor)
	case config.Storage != jetstream.FileStorage:
		cure = "storage in files"
	case config.Retention != jetstream.LimitsPolicy:
		cure = "retention by limits"
	case config.MaxAge > 0:
		cure = "no max_age"
	case (config.MaxMsgs > 0 || config.MaxBytes > 0) && config.Discard != jetstream.DiscardNew:
		cure = "no max_msgs or max_bytes, unless it discards new messages and not old ones"
	default:
		return nil
	}
	return fmt.Errorf("%w: the stream %s must have %s", ErrUnfitLedger, streamName, cure)
}

// check fails unless the server still has this very ledger, fit for use. It returns the server's clock.
func (l *ledger) check(ctx context.Context) (time.Time, error) {
	stream, err := findStream(ctx, l.js)
	if err := cmp.Or(checkServer(l.js.Conn()), err); err != nil {
		return time.Time{}, err
	}
	if infoOf(stream).ID != l.id {
		return time.Time{}, fmt.Errorf("%w with the id %s, but another one", ErrNoLedger, l.id)
	}
	return stream.CachedInfo().TimeStamp, checkStream(stream)
}

package coordinator

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/protocol"
)

const (
	// sheetsStream is apart from the ledger, which refuses to delete anything.
	sheetsStream = "JOINTLOT_SHEETS"
	// maxWaitingParts is how many parts one party may have there for one partner: several of the largest contracts.
	maxWaitingParts = 1024
	partsAtOnce     = 4
)

func openSheets(ctx context.Context, js jetstream.JetStream, replicas int) (jetstream.Stream, error) {
	stream, err := js.Stream(ctx, sheetsStream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = js.CreateStream(ctx, jetstream.StreamConfig{
			Name: sheetsStream, Subjects: []string{sheetParts + ">"}, Storage: jetstream.FileStorage,
			Replicas: replicas, MaxMsgsPerSubject: 1, Duplicates: 100 * time.Millisecond,
		})
	}
	return stream, err
}

// putPart needs no compare-and-set, since the subject ends in the part's hash.
func (l *ledger) putPart(ctx context.Context, subject string, data []byte) error {
	ctx, cancel := context.WithTimeout(ctx, ledgerTimeout)
	defer cancel()
	_, err := l.js.Publish(ctx, subject, data)
	return err
}

// getPart returns nil for a part that is not there.
func getPart(ctx context.Context, stream jetstream.Stream, subject string) ([]byte, error) {
	msg, err := lastMessage(ctx, stream, subject)
	if msg == nil {
		return nil, err
	}
	return msg.Data, nil
}

// loadSheets adds what is there of a party's documents to parts.
func (l *ledger) loadSheets(
	ctx context.Context, k key, sender protocol.Role, parts protocol.Parts, documents ...*protocol.Document,
) error {
	var mu sync.Mutex
	reads, ctx := errgroup.WithContext(ctx)
	reads.SetLimit(partsAtOnce)
	for _, document := range documents {
		for _, hash := range document.Parts {
			reads.Go(func() error {
				data, err := getPart(ctx, l.sheets, k.sheetPart(sender, hash))
				if mu.Lock(); data != nil {
					parts[hash] = data
				}
				mu.Unlock()
				return err
			})
		}
	}
	return reads.Wait()
}

func (l *ledger) storeSchedule(ctx context.Context, k key, parts protocol.Parts) error {
	writes, ctx := errgroup.WithContext(ctx)
	writes.SetLimit(partsAtOnce)
	for hash, data := range parts {
		writes.Go(func() error { return l.putPart(ctx, k.schedulePart(hash), data) })
	}
	return writes.Wait()
}

// sheetSubjects lists the parts of sheets that a filter matches.
func (l *ledger) sheetSubjects(ctx context.Context, filter string) (map[string]uint64, error) {
	ctx, cancel := context.WithTimeout(ctx, ledgerTimeout)
	defer cancel()
	// A handle of its own, because a stream's handle is not safe to refresh while others use it.
	stream, err := l.js.Stream(ctx, sheetsStream)
	if err != nil {
		return nil, err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(filter))
	if err != nil {
		return nil, err
	}
	return info.State.Subjects, nil
}

// clearSheets removes the sheets of each contract that needs them no more, and
// of each that has not been opened although nothing has come for it since abandoned.
func (l *ledger) clearSheets(ctx context.Context, abandoned time.Time) error {
	subjects, err := l.sheetSubjects(ctx, sheetParts+">")
	seen := map[key]bool{}
	for subject := range subjects {
		if k, _ := keyOf(subject); !seen[k] && ctx.Err() == nil {
			seen[k], err = true, errors.Join(err, l.clearSheetsOf(ctx, k, abandoned))
		}
	}
	return err
}

func (l *ledger) clearSheetsOf(ctx context.Context, k key, abandoned time.Time) error {
	ctx, cancel := context.WithTimeout(ctx, ledgerTimeout)
	defer cancel()
	filter := sheetParts + k.path() + ".>"
	last, err := lastMessage(ctx, l.sheets, filter)
	if last == nil {
		return err
	}
	stored, err := l.read(ctx, k)
	n := &stored.negotiation
	if err != nil || stored.unreadable || needsSheets(n) && (n.Revision > 0 || last.Time.After(abandoned)) {
		return err
	}
	// Only up to what was judged, in case the sender has just begun again.
	return l.sheets.Purge(ctx, jetstream.WithPurgeSubject(filter), jetstream.WithPurgeSequence(last.Sequence+1))
}

func needsSheets(n *protocol.Negotiation) bool { return n.Outcome == nil && len(n.Rounds) == 0 }

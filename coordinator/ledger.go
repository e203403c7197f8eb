package coordinator

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/synadia-io/orbit.go/jetstreamext"
	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/protocol"
)

const (
	// maxBatchBytes keeps a write of large records within its time limit, and within what NATS will stage.
	maxBatchBytes = 4 << 20
	// ledgerTimeout limits one read, write or page. A limit on a whole group would fail a large one every time.
	ledgerTimeout = 4 * time.Second
	// openUntilHeader carries an open negotiation's deadline, so that following
	// the ledger takes headers only.
	openUntilHeader = "Jointlot-Open-Until"
	openedByHeader  = "Jointlot-Opened-By"
	// settledHeader carries a sequence before which nothing is open, so that starting does not slow with history.
	settledHeader = "Jointlot-Settled-Before"
)

// entry is a negotiation with its place in the stream, which is 0 if it has none.
type entry struct {
	key         key
	negotiation protocol.Negotiation
	sequence    uint64
	// unreadable is set, and the negotiation left empty, for a record in another format.
	unreadable bool
}

// update is an entry to write, with its negotiation as a record.
type update struct {
	*entry
	record []byte
}

type record struct {
	// Format is as [protocol.Negotiation.Format] gives it.
	Format      int                   `json:"format"`
	Negotiation *protocol.Negotiation `json:"negotiation,omitempty"`
	// In some lines of an export, a part of a contract or a record that could not be read takes its place.
	Part *exportedMessage `json:"part,omitempty"`
	Raw  *exportedMessage `json:"raw,omitempty"`
}

// ledger is a stream that keeps the latest state of every negotiation.
type ledger struct {
	js      jetstream.JetStream
	stream  jetstream.Stream
	sheets  jetstream.Stream
	cursors cursorSeal
	id      string
}

// lastMessage returns nil if the subject has none.
func lastMessage(ctx context.Context, stream jetstream.Stream, subject string) (*jetstream.RawStreamMsg, error) {
	ctx, cancel := context.WithTimeout(ctx, ledgerTimeout)
	defer cancel()
	msg, err := stream.GetLastMsgForSubject(ctx, subject)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, nil
	}
	return msg, err
}

func (l *ledger) read(ctx context.Context, k key) (entry, error) {
	msg, err := lastMessage(ctx, l.stream, k.subject())
	if msg == nil {
		return entry{key: k}, err
	}
	negotiation, err := decode(msg.Data)
	return entry{key: k, negotiation: negotiation, sequence: msg.Sequence, unreadable: err != nil}, nil
}

// readAll overlaps its reads, so that a backlog does not pay a round trip for each.
func (l *ledger) readAll(ctx context.Context, keys []key) ([]entry, error) {
	const atOnce = 64
	entries := make([]entry, len(keys))
	reads, ctx := errgroup.WithContext(ctx)
	reads.SetLimit(atOnce)
	for i, k := range keys {
		reads.Go(func() (err error) {
			entries[i], err = l.read(ctx, k)
			return err
		})
	}
	if err := reads.Wait(); err != nil {
		return nil, err
	}
	return entries, nil
}

// encode fails for a negotiation that the ledger could not take, so that it is refused alone and not with its batch.
func (l *ledger) encode(n protocol.Negotiation) ([]byte, error) {
	data, err := json.Marshal(record{Format: n.Format(), Negotiation: &n})
	if err != nil {
		return nil, errors.New("it leads to a figure or a time that cannot be stored") // err could quote a cost
	}
	// The rest is for headers, and for the outcome that every negotiation must still be able to get.
	const reserve = 4 << 10
	if limit := l.js.Conn().MaxPayload(); n.Outcome == nil && limit > 0 && int64(len(data))+reserve > limit {
		return nil, fmt.Errorf("the negotiation would outgrow the NATS server's max_payload of %d bytes", limit)
	}
	return data, nil
}

var errFormat = errors.New("a ledger record is in a format that is not known; a newer jointlot may have written it")

func decode(data []byte) (protocol.Negotiation, error) {
	var r record
	if json.Unmarshal(data, &r) != nil || r.Negotiation == nil || r.Format != r.Negotiation.Format() ||
		r.Negotiation.WireVersion() > protocol.ContractVersion {
		return protocol.Negotiation{}, errFormat
	}
	return *r.Negotiation, nil
}

// write stores all entries or none, each only if its negotiation is still at
// the entry's sequence, and moves the entries to their new sequences. The
// server syncs a batch to disk once, which is what makes catalogues fast.
func (l *ledger) write(ctx context.Context, entries []update, settled uint64) error {
	if len(entries) == 0 {
		return nil
	}
	batch := make([]*nats.Msg, len(entries))
	for i, e := range entries {
		msg := nats.NewMsg(e.key.subject())
		msg.Header.Set(jetstream.ExpectedLastSubjSeqHeader, strconv.FormatUint(e.sequence, 10))
		if n := &e.negotiation; n.Outcome == nil {
			msg.Header.Set(openUntilHeader, n.Rules.Deadline.UTC().Format(time.RFC3339Nano))
			msg.Header.Set(openedByHeader, n.Name(n.OpenedBy))
		}
		msg.Data, batch[i] = e.record, msg
	}
	if settled > 0 {
		batch[len(batch)-1].Header.Set(settledHeader, strconv.FormatUint(settled, 10))
	}
	last, err := l.publish(ctx, batch)
	if err != nil {
		return err
	}
	for i, e := range entries {
		e.sequence = last - uint64(len(entries)-1-i)
	}
	return nil
}

func (l *ledger) publish(ctx context.Context, batch []*nats.Msg) (lastSequence uint64, err error) {
	ctx, cancel := context.WithTimeout(ctx, ledgerTimeout)
	defer cancel()
	if len(batch) == 1 { // a batch of one would pay for staging
		ack, err := l.js.PublishMsg(ctx, batch[0])
		if err != nil {
			return 0, err
		}
		return ack.Sequence, nil
	}
	ack, err := jetstreamext.PublishMsgBatch(ctx, l.js, batch)
	if err != nil {
		return 0, err
	}
	return ack.Sequence, nil
}

// isConflict reports whether a write failed because the ledger had moved on.
func isConflict(err error) bool {
	const wrongSequenceInFlight = 10164 // what a cluster says while the rival write is being replicated
	failure, fromServer := errors.AsType[*jetstream.APIError](err)
	return fromServer && (failure.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence ||
		failure.ErrorCode == wrongSequenceInFlight)
}

type page struct {
	negotiations []protocol.Negotiation
	cursor       string
	more         bool
	unreadable   int
}

// changes returns a page of the filter's negotiations that changed after the cursor.
func (l *ledger) changes(ctx context.Context, filter key, after string) (p page, err error) {
	p.cursor, p.more, err = l.readPage(ctx, filter.subject(), after, func(data []byte) {
		if negotiation, err := decode(data); err != nil {
			p.unreadable++
		} else {
			p.negotiations = append(p.negotiations, negotiation)
		}
	})
	return p, err
}

func (l *ledger) readPage(
	ctx context.Context, filter, after string, take func(record []byte),
) (cursor string, more bool, err error) {
	// One more record of the largest size still fits NATS's limit of 1 MiB.
	const maxPageBytes = 256 << 10
	// Each record takes a round trip. Over a slow link, a short page is better than none.
	const maxPageTime = time.Second
	ctx, cancel := context.WithTimeout(ctx, ledgerTimeout)
	defer cancel()
	sequence := l.cursors.open(after)
	for size, began := 0, time.Now(); !more; more = size >= maxPageBytes || time.Since(began) > maxPageTime {
		msg, err := l.stream.GetMsg(ctx, sequence+1, jetstream.WithGetMsgSubject(filter))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			break
		}
		if err != nil {
			return "", false, err
		}
		take(msg.Data)
		sequence, size = msg.Sequence, size+len(msg.Data)
	}
	return l.cursors.seal(sequence), more, nil
}

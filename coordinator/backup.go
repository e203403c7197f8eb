package coordinator

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Export writes the ledger as lines of JSON, and returns how many. It may run while
// coordinators do, and holds every negotiation as it was when Export began, or later.
func Export(ctx context.Context, conn *nats.Conn, out io.Writer) (count int, err error) {
	js, err := jetstream.New(conn)
	if err != nil {
		return 0, err
	}
	stream, err := findStream(ctx, js)
	if err != nil {
		return 0, err
	}
	// NATS answers a failed read as it does one past the end, so only the stream's state tells the two apart.
	// A record that changes moves to the end, so the second pass goes by the state after the first.
	var sequence uint64
	for range 2 {
		info, err := stream.Info(ctx)
		if err != nil {
			return count, err
		}
		for ; ; count++ {
			msg, err := stream.GetMsg(ctx, sequence+1, jetstream.WithGetMsgSubject(everyKey.subject()))
			if errors.Is(err, jetstream.ErrMsgNotFound) {
				break
			} else if err != nil {
				return count, err
			}
			if _, err := out.Write(append(msg.Data, '\n')); err != nil {
				return count, err
			}
			sequence = msg.Sequence
		}
		if state := info.State; state.Msgs > 0 && (sequence < state.LastSeq || uint64(count) < state.Msgs) {
			return count, fmt.Errorf("NATS could not read record %d of %d; see its log", count+1, state.Msgs)
		}
	}
	return count, nil
}

// Import loads what [Export] wrote, creating the ledger if need be, and returns
// how many records it took. It never replaces a record by an older one, so it is
// safe to repeat. Run it before the coordinators start.
func Import(ctx context.Context, conn *nats.Conn, replicas int, in io.Reader) (count int, err error) {
	l, err := openLedger(ctx, conn, replicas, "")
	if err != nil {
		return 0, err
	}
	var batch []update
	lines := bufio.NewScanner(in)
	for lines.Buffer(nil, 2<<20); lines.Scan(); {
		n, err := decode(lines.Bytes())
		if err != nil {
			return count, err
		}
		k := key{n.Buyer, n.Vendor, n.ID}
		if len(batch) == maxGroup || slices.ContainsFunc(batch, func(e update) bool { return e.key == k }) {
			if err := l.write(ctx, batch, 0); err != nil {
				return count, err
			}
			batch = nil
		}
		stored, err := l.read(ctx, k)
		if err != nil {
			return count, err
		}
		if !stored.unreadable && stored.negotiation.Revision < n.Revision && stored.negotiation.Outcome == nil {
			stored.negotiation = n
			batch, count = append(batch, update{&stored, slices.Clone(lines.Bytes())}), count+1
		}
	}
	return count, errors.Join(lines.Err(), l.write(ctx, batch, 0))
}

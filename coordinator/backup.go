package coordinator

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/jointlot/jointlot/protocol"
)

// exportedPart is a part of a contract's schedule, or of sheets that wait for the partner's.
type exportedPart struct {
	Subject string `json:"subject"`
	Data    []byte `json:"data"`
}

// Export writes the ledger as lines of JSON, and returns how many negotiations. It may run
// while coordinators do, and holds every negotiation as it was when Export began, or later.
func Export(ctx context.Context, conn *nats.Conn, out io.Writer) (count int, err error) {
	js, err := jetstream.New(conn)
	if err != nil {
		return 0, err
	}
	stream, err := findStream(ctx, js)
	if err != nil {
		return 0, err
	}
	// The sheets come first, because they leave once the ledger has what follows from them.
	e := exporter{out: out}
	if sheets, err := js.Stream(ctx, sheetsStream); err == nil {
		if err := e.copy(ctx, sheets); err != nil {
			return 0, err
		}
	} else if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return 0, err
	}
	// NATS answers a failed read as it does one past the end, so only the stream's state tells the two apart.
	// A record that changes moves to the end, so the second pass goes by the state after the first.
	e = exporter{out: out}
	for range 2 {
		info, err := stream.Info(ctx)
		if err == nil {
			err = e.copy(ctx, stream)
		}
		if err != nil {
			return e.negotiations, err
		}
		if state := info.State; state.Msgs > 0 && (e.sequence < state.LastSeq || e.lines < state.Msgs) {
			return e.negotiations, fmt.Errorf("NATS could not read record %d of %d; see its log", e.lines+1, state.Msgs)
		}
	}
	return e.negotiations, nil
}

type exporter struct {
	out             io.Writer
	sequence, lines uint64
	negotiations    int
}

// copy goes on from where it stopped, until NATS has no next message.
func (e *exporter) copy(ctx context.Context, stream jetstream.Stream) error {
	for ; ; e.lines++ {
		msg, err := stream.GetMsg(ctx, e.sequence+1, jetstream.WithGetMsgSubject(">"))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		line := msg.Data
		if isPart(msg.Subject) {
			line, _ = json.Marshal(record{Format: protocol.ContractVersion, Part: &exportedPart{msg.Subject, msg.Data}})
		} else {
			e.negotiations++
		}
		if _, err := e.out.Write(append(line, '\n')); err != nil {
			return err
		}
		e.sequence = msg.Sequence
	}
}

func isPart(subject string) bool {
	return strings.HasPrefix(subject, scheduleParts) || strings.HasPrefix(subject, sheetParts)
}

// Import loads what [Export] wrote, creating the ledger if need be, and returns
// how many records it took. It never replaces a record by an older one, so it is
// safe to repeat. Run it before the coordinators start.
func Import(ctx context.Context, conn *nats.Conn, replicas int, in io.Reader) (count int, err error) {
	l, err := openLedger(ctx, conn, replicas, "")
	if err != nil {
		return 0, err
	}
	var (
		batch []update
		bytes int
	)
	lines := bufio.NewScanner(in)
	for lines.Buffer(nil, 2<<20); lines.Scan(); {
		n, err := decode(lines.Bytes())
		if err != nil {
			if err := l.importPart(ctx, lines.Bytes()); err != nil {
				return count, err
			}
			continue
		}
		k := keyFor(protocol.Buyer, n.Buyer, n.Vendor, n.ID, n.Version)
		if len(batch) == maxGroup || bytes >= maxBatchBytes ||
			slices.ContainsFunc(batch, func(e update) bool { return e.key == k }) {
			if err := l.write(ctx, batch, 0); err != nil {
				return count, err
			}
			batch, bytes = nil, 0
		}
		stored, err := l.read(ctx, k)
		if err != nil {
			return count, err
		}
		if !stored.unreadable && stored.negotiation.Revision < n.Revision && stored.negotiation.Outcome == nil {
			stored.negotiation = n
			batch, count, bytes = append(batch, update{&stored, slices.Clone(lines.Bytes())}), count+1,
				bytes+len(lines.Bytes())
		}
	}
	return count, errors.Join(lines.Err(), l.write(ctx, batch, 0))
}

func (l *ledger) importPart(ctx context.Context, line []byte) error {
	var r record
	if json.Unmarshal(line, &r) != nil || r.Format != protocol.ContractVersion || r.Part == nil ||
		!isPart(r.Part.Subject) {
		return errFormat
	}
	if !strings.HasSuffix(r.Part.Subject, "."+protocol.Hash(r.Part.Data)) {
		return errors.New("a part of a contract does not match its hash; the backup is damaged")
	}
	return l.putPart(ctx, r.Part.Subject, r.Part.Data)
}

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

// maxLineBytes holds, in base64, the largest message that NATS can be set to take.
const maxLineBytes = 96 << 20

// Import loads what [Export] wrote, creating the ledger if need be, and returns
// how many records it took. It never replaces a record by an older one, so it is
// safe to repeat. Run it before the coordinators start.
func Import(ctx context.Context, conn *nats.Conn, replicas int, in io.Reader) (count int, err error) {
	l, err := openLedger(ctx, conn, replicas, nil)
	if err != nil {
		return 0, err
	}
	var (
		batch []update
		bytes int
	)
	flush := func() error {
		err := l.write(ctx, batch, 0)
		batch, bytes = nil, 0
		return err
	}
	lines := bufio.NewScanner(in)
	for lines.Buffer(nil, maxLineBytes); lines.Scan(); {
		n, err := decode(lines.Bytes())
		if err != nil {
			// The batch goes first, in case it holds an earlier state of the same record.
			if err := flush(); err != nil {
				return count, err
			}
			taken, err := l.importMessage(ctx, lines.Bytes())
			if count += taken; err != nil {
				return count, err
			}
			continue
		}
		k := keyOfRecord(&n)
		if len(batch) == maxGroup || bytes >= maxBatchBytes ||
			slices.ContainsFunc(batch, func(e update) bool { return e.key == k }) {
			if err := flush(); err != nil {
				return count, err
			}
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
	if err := errors.Join(lines.Err(), flush()); err != nil {
		return count, err
	}
	return count, l.endRestore(ctx)
}

// importMessage takes a line that is not a record by itself, and returns how many records that added.
func (l *ledger) importMessage(ctx context.Context, line []byte) (int, error) {
	if memo, err := decodeMemo(line); err == nil {
		return 0, l.importMemo(ctx, memo)
	}
	var r record
	switch {
	case json.Unmarshal(line, &r) != nil || r.Format != protocol.ContractVersion:
	case r.Raw != nil:
		return l.importRaw(ctx, r.Raw)
	case r.Part != nil && isPart(r.Part.Subject):
		if !strings.HasSuffix(r.Part.Subject, "."+protocol.Hash(r.Part.Data)) {
			return 0, errors.New("a part of a contract does not match its hash; the backup is damaged")
		}
		return 0, l.putPart(ctx, r.Part.Subject, r.Part.Data)
	}
	return 0, errFormat
}

// importRaw cannot tell which of two records is the newer, so it replaces none.
func (l *ledger) importRaw(ctx context.Context, raw *exportedMessage) (int, error) {
	k, _ := keyOf(raw.Subject)
	if k.subject() != raw.Subject || strings.ContainsAny(raw.Subject, "*>") {
		return 0, fmt.Errorf("the subject %.200q is not one of the ledger's; restore with the jointlot that wrote it",
			raw.Subject)
	}
	msg := &nats.Msg{Subject: raw.Subject, Header: listingHeaders(raw.Header), Data: raw.Data}
	msg.Header.Set(jetstream.ExpectedLastSubjSeqHeader, "0")
	if _, err := l.publish(ctx, []*nats.Msg{msg}); isConflict(err) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	return 1, nil
}

package coordinator

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/jointlot/jointlot/protocol"
)

// exportedMessage is a message of a stream, as it is.
type exportedMessage struct {
	Subject string      `json:"subject"`
	Header  nats.Header `json:"header,omitempty"`
	Data    []byte      `json:"data"`
}

// Export writes the ledger as lines of JSON, and returns how many negotiations. It may run
// while coordinators do, and holds every negotiation as it was when Export began, or later.
// A record that this release cannot read is carried as it is.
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
	sheets := exporter{out: out}
	if err := sheets.copySheets(ctx, js); err != nil {
		return 0, err
	}
	// NATS answers a failed read as it does one past the end, so only the stream's state tells the two apart.
	// A record that changes moves to the end, so the second pass goes by the state after the first.
	e := exporter{out: out}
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
	return e.negotiations, sheets.copySheets(ctx, js) // those of contracts that have opened meanwhile
}

type exporter struct {
	out             io.Writer
	sequence, lines uint64
	negotiations    int
}

func (e *exporter) copySheets(ctx context.Context, js jetstream.JetStream) error {
	stream, err := js.Stream(ctx, sheetsStream)
	if errors.Is(err, jetstream.ErrStreamNotFound) { // no coordinator with contracts has run here
		return nil
	} else if err != nil {
		return err
	}
	return e.copy(ctx, stream)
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
		if !isPart(msg.Subject) && !strings.HasPrefix(msg.Subject, memoRecords) {
			e.negotiations++
		}
		if _, err := e.out.Write(append(lineFor(msg), '\n')); err != nil {
			return err
		}
		e.sequence = msg.Sequence
	}
}

// lineFor gives a record by itself only if it is one line and says where it belongs.
func lineFor(msg *jetstream.RawStreamMsg) []byte {
	wrapped, r := &exportedMessage{Subject: msg.Subject, Data: msg.Data}, record{Format: protocol.ContractVersion}
	if isPart(msg.Subject) {
		r.Part = wrapped
	} else if _, err := decodeMemo(msg.Data); err == nil && !bytes.ContainsRune(msg.Data, '\n') {
		return msg.Data
	} else if n, err := decode(msg.Data); err == nil && keyOfRecord(&n).subject() == msg.Subject &&
		!bytes.ContainsRune(msg.Data, '\n') {
		return msg.Data
	} else {
		r.Raw, wrapped.Header = wrapped, listingHeaders(msg.Header)
	}
	line, _ := json.Marshal(r) // strings and bytes cannot fail
	return line
}

// listingHeaders keeps those by which a coordinator that can read the record will expire it.
// The others name sequences, which hold in one stream only.
func listingHeaders(all nats.Header) nats.Header {
	kept := nats.Header{}
	for _, name := range []string{openUntilHeader, openedByHeader} {
		if value := all.Get(name); value != "" {
			kept.Set(name, value)
		}
	}
	return kept
}

func isPart(subject string) bool {
	return strings.HasPrefix(subject, scheduleParts) || strings.HasPrefix(subject, sheetParts)
}

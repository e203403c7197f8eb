package transcript

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// line is one line of a file: an entry, a part that later entries need, or the outcome that closes a negotiation.
type line struct {
	// Format is the negotiation's.
	Format int `json:"format"`
	*Entry
	Part    []byte            `json:"part,omitempty"`
	Outcome *protocol.Outcome `json:"outcome,omitempty"`
}

// File is a transcript in JSON Lines that is being written. A nil File takes everything and keeps nothing.
type File struct {
	file *store.Replacement
	out  *bufio.Writer
}

// Create starts a file that only its owner can read, since a transcript holds both cost sheets.
func Create(path string) (*File, error) {
	file, err := store.Replace(path, 0o600)
	if err != nil {
		return nil, err
	}
	return &File{file, bufio.NewWriter(file)}, nil
}

// Commit puts the file in place.
func (f *File) Commit() error {
	if f == nil {
		return nil
	}
	if err := f.out.Flush(); err != nil {
		return err
	}
	return f.file.Commit()
}

// Discard drops the file, unless it has been committed.
func (f *File) Discard() {
	if f != nil {
		f.file.Discard()
	}
}

// Add writes one negotiation.
func (f *File) Add(entries []Entry) error {
	if f == nil {
		return nil
	}
	_, end, err := Tell(entries)
	if err != nil || end.Outcome == nil { // a run that broke off has nothing to replay
		return err
	}
	var (
		lines   []line
		written = map[string]bool{}
	)
	for _, entry := range entries {
		for _, hash := range slices.Sorted(maps.Keys(entry.Parts)) {
			if !written[hash] {
				lines, written[hash] = append(lines, line{Part: entry.Parts[hash]}), true
			}
		}
		entry.Parts = nil
		lines = append(lines, line{Entry: &entry})
	}
	encoder := json.NewEncoder(f.out)
	for _, l := range append(lines, line{Outcome: end.Outcome}) {
		l.Format = end.Format()
		if err := encoder.Encode(l); err != nil {
			return err
		}
	}
	return nil
}

// Replay runs each negotiation of a file through the state machine, and fails
// unless it comes to the outcome that the file records.
func Replay(file *read.File, visit func([]Line, protocol.Negotiation) error) error {
	text, err := file.AsText("")
	if err != nil {
		return err
	}
	lines := bufio.NewScanner(text.Reader())
	lines.Buffer(nil, 2*read.MaxLineBytes)
	var (
		entries  []Entry
		state    protocol.Negotiation
		parts    = protocol.Parts{}
		replayed bool
	)
	place := read.Place{File: file.Name}
	for lines.Scan() {
		if place.Line++; len(bytes.TrimSpace(lines.Bytes())) == 0 {
			continue
		}
		var l line
		switch err := json.Unmarshal(lines.Bytes(), &l); {
		case err != nil:
			return place.Errorf("is not a line of a transcript: %v", err)
		case l.Format == protocol.ContractVersion && l.Part != nil && l.Entry == nil && l.Outcome == nil:
			parts[protocol.Hash(l.Part)] = l.Part
			continue
		case l.Format < protocol.Version || l.Format > protocol.TradeVersion ||
			(l.Entry == nil) == (l.Outcome == nil):
			return place.Errorf("is not a line of a transcript in format 1, 2 or 3")
		case l.Entry != nil:
			l.Parts = parts
			entries = append(entries, *l.Entry)
			if state, _, err = l.step(state); err != nil {
				return place.Errorf("does not replay: the message is refused as %v", err)
			}
			continue
		}
		if !sameOutcome(state.Outcome, l.Outcome) {
			return place.Errorf("records an outcome that the lines above do not lead to")
		}
		told, _, err := Tell(entries)
		if err := errors.Join(err, visit(told, state)); err != nil {
			return err
		}
		entries, state, parts, replayed = nil, protocol.Negotiation{}, protocol.Parts{}, true
	}
	if lines.Err() == nil && (len(entries) > 0 || !replayed) {
		return place.Errorf("ends without an outcome; the file may be cut short")
	}
	return lines.Err()
}

func sameOutcome(a, b *protocol.Outcome) bool {
	first, _ := json.Marshal(a) // both came from JSON or go to it, so neither fails
	second, _ := json.Marshal(b)
	return bytes.Equal(first, second)
}

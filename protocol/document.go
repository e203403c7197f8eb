package protocol

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
)

// Document names JSON that is too large for a message. Its content is its parts, one after another.
type Document struct {
	// Parts holds the SHA-256 hash of each, in lower-case hexadecimal.
	Parts []string `json:"parts"`
}

// Parts holds parts of documents, by their hashes.
type Parts map[string][]byte

// PartRequest gives the coordinator a part of one of the sender's documents, or without Data asks for a
// part of one that its view names. Giving one twice is harmless.
type PartRequest struct {
	Version     int    `json:"version"`
	Negotiation string `json:"negotiation"`
	Partner     string `json:"partner"`
	Hash        string `json:"hash"`
	Data        []byte `json:"data,omitempty"`
}

// PartReply answers a [PartRequest]. It is empty for a part that has been stored.
type PartReply struct {
	Data    []byte   `json:"data,omitempty"`
	Refusal *Refusal `json:"refusal,omitempty"`
}

// Hash returns the name of a part.
func Hash(part []byte) string {
	sum := sha256.Sum256(part)
	return hex.EncodeToString(sum[:])
}

// CheckHash checks the form of a part's name, which becomes part of a subject.
func CheckHash(hash string) error {
	if len(hash) != 2*sha256.Size || strings.Trim(hash, "0123456789abcdef") != "" {
		return errors.New("a hash must be 64 lower-case hexadecimal digits")
	}
	return nil
}

// Validate checks the name's form and the limit on bytes, without any of the content.
func (d *Document) Validate() error {
	if len(d.Parts) == 0 || len(d.Parts) > MaxDocumentBytes/MaxPartBytes {
		return fmt.Errorf("a document has 1 to %d parts, for at most %d MiB",
			MaxDocumentBytes/MaxPartBytes, MaxDocumentBytes>>20)
	}
	for _, hash := range d.Parts {
		if err := CheckHash(hash); err != nil {
			return err
		}
	}
	return nil
}

// Add cuts content into parts, keeps them, and returns its name.
func (p Parts) Add(content []byte) (*Document, error) {
	if len(content) > MaxDocumentBytes {
		return nil, fmt.Errorf("it takes %d MiB, and the limit is %d MiB; split the contract",
			len(content)>>20+1, MaxDocumentBytes>>20)
	}
	d := &Document{}
	for part := range slices.Chunk(content, MaxPartBytes) {
		hash := Hash(part)
		d.Parts, p[hash] = append(d.Parts, hash), part
	}
	return d, nil
}

// Join returns a document's content, or false if any part is missing or does not match its hash.
func (p Parts) Join(d *Document) ([]byte, bool) {
	parts := make([][]byte, len(d.Parts))
	for i, hash := range d.Parts {
		if parts[i] = p[hash]; len(parts[i]) > MaxPartBytes || Hash(parts[i]) != hash {
			return nil, false
		}
	}
	return bytes.Join(parts, nil), true
}

// decode refuses fields that it does not know, because a term that is ignored would be
// left out of the costs or signed unseen. Its error quotes no figure.
func decode[T Sheets | Schedule | Content | []string](content []byte) (*T, error) {
	// Far below the limit on bytes, empty lines would take gigabytes to decode.
	const mostConditions = 100
	if countEntries(content, 0) > MaxLines+maxLeftOut+mostConditions {
		return nil, fmt.Errorf("it has too many items, and the limit is %d; split the contract", MaxLines)
	}
	var value T
	if err := decodeStrictly(content, &value); err != nil {
		return nil, err
	}
	return &value, nil
}

func decodeStrictly[T Sheets | Schedule | Content | []string | Message](content []byte, value *T) error {
	// This decoder is several times as fast as the standard one, and refuses a field that is given twice.
	err := json.Unmarshal(content, value, json.RejectUnknownMembers(true))
	if err == nil {
		return nil
	}
	if at, found := errors.AsType[*json.SemanticError](err); found && errors.Is(err, json.ErrUnknownName) {
		return fmt.Errorf("it has the term %.40q, which takes a newer jointlot", at.JSONPointer.LastToken())
	}
	return errors.New("it is not JSON of the documented shape")
}

// countEntries counts the commas in the two outer levels of JSON, and so many more, where a document has its lists.
func countEntries(content []byte, deeper int) (count int) {
	depth, quoted := 0, false
	for i := 0; i < len(content); i++ {
		switch c := content[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		case c == ',' && depth <= 2+deeper:
			count++
		}
	}
	return count
}

// DecodeItems reads and checks the document that [Message.Items] names.
func DecodeItems(content []byte) ([]string, error) {
	items, err := decode[[]string](content)
	if err != nil {
		return nil, err
	}
	return *items, CheckItems(*items)
}

// CheckItems checks a contract's list of items: each name, that none comes twice, and the limit on lines.
func CheckItems(items []string) error {
	return checkItems(items, func(item string) string { return item })
}

func checkItems[T any](list []T, name func(T) string) error {
	if len(list) > MaxLines {
		return fmt.Errorf("it has %d items, and the limit is %d; split the contract", len(list), MaxLines)
	}
	seen := make(map[string]bool, len(list))
	for i := range list {
		item := name(list[i])
		if err := CheckItem(item); err != nil {
			return fmt.Errorf("item number %d %w", i+1, err)
		}
		if seen[item] {
			return fmt.Errorf("it has %.60q twice", item)
		}
		seen[item] = true
	}
	return nil
}

package agent

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"strings"
	"sync"

	"github.com/jointlot/jointlot/protocol"
)

// DocumentStore keeps what is too large for a [Case]: a contract's sheets, items and schedule. The agent
// puts a document before it saves a case that names it, so no case is ever held in part. The
// methods are called from several goroutines.
type DocumentStore interface {
	Put(key DocumentKey, content []byte) error
	Get(key DocumentKey) (content []byte, found bool, err error)
	// DropOthers removes every other document of the key's negotiation.
	DropOthers(key DocumentKey) error
}

// DocumentKey names a document. Neither field has a slash, and the name follows from the content.
type DocumentKey struct{ Negotiation, Name string }

// KeyOf returns the key of one of a view's documents. With none, its name is empty.
func KeyOf(view *protocol.View, d *protocol.Document) DocumentKey {
	key := DocumentKey{Negotiation: view.Buyer + "." + view.Vendor + "." + wireID(view.ID)}
	if d != nil {
		key.Name = protocol.Hash([]byte(strings.Join(d.Parts, "")))
	}
	return key
}

// KeyToKeep returns the key of the one document that outlives an ended contract: an agreement's schedule.
func KeyToKeep(view *protocol.View) DocumentKey {
	if view.Status == protocol.StatusAgreed && view.Schedule != nil {
		return KeyOf(view, &view.Schedule.Document)
	}
	return KeyOf(view, nil)
}

var errLacksDocument = errors.New("the party does not have a document of the contract")

func (a *Agent) loadDocument(view *protocol.View, d *protocol.Document) ([]byte, error) {
	content, found, err := a.config.Documents.Get(KeyOf(view, d))
	if err == nil && !found {
		err = errLacksDocument
	}
	return content, err
}

// storeDocument returns a [*protocol.Refusal] for one that is too large.
func storeDocument[T *protocol.Sheets | []string](a *Agent, view *protocol.View, value T) (*protocol.Document, error) {
	content, err := json.Marshal(value)
	if err != nil {
		return nil, malformed("a sheet has a figure that is not a number")
	}
	d, err := protocol.Parts{}.Add(content)
	if err != nil {
		return nil, malformed("the contract is too large: %v", err)
	}
	return d, a.config.Documents.Put(KeyOf(view, d), content)
}

func malformed(format string, args ...any) *protocol.Refusal {
	return &protocol.Refusal{Code: protocol.Malformed, Detail: fmt.Sprintf(format, args...)}
}

// memoryDocuments serves an agent that need not outlive its process.
type memoryDocuments struct {
	mu            sync.Mutex
	byNegotiation map[string]map[string][]byte
}

func newMemoryDocuments() *memoryDocuments {
	return &memoryDocuments{byNegotiation: map[string]map[string][]byte{}}
}

func (m *memoryDocuments) Put(key DocumentKey, content []byte) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.byNegotiation[key.Negotiation] == nil {
		m.byNegotiation[key.Negotiation] = map[string][]byte{}
	}
	m.byNegotiation[key.Negotiation][key.Name] = content
	return nil
}

func (m *memoryDocuments) Get(key DocumentKey) ([]byte, bool, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	content, found := m.byNegotiation[key.Negotiation][key.Name]
	return content, found, nil
}

func (m *memoryDocuments) DropOthers(key DocumentKey) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	maps.DeleteFunc(m.byNegotiation[key.Negotiation], func(name string, _ []byte) bool { return name != key.Name })
	return nil
}

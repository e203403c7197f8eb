// Package webhook delivers events to receivers by the Standard Webhooks scheme. Each event is stored with the
// change that it reports, and each endpoint gets them all, in order.
package webhook

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/rs/zerolog"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/web"
	"github.com/jointlot/jointlot/internal/store"
)

// The tables. An endpoint's key is the hash of its URL.
const (
	events    store.Bucket[Event]         = "outbox"    // by number, with none left out between the first and the last
	delivered store.Bucket[uint64]        = "delivered" // endpoint → number of its last event
	states    store.Bucket[endpointState] = "webhook-endpoints"
)

// Buckets are the tables that the store must have.
var Buckets = []string{string(events), string(delivered), string(states)}

// Event is a webhook that waits to be delivered.
type Event struct {
	ID          string          `json:"id"`
	Negotiation string          `json:"negotiation"`
	Body        json.RawMessage `json:"body"`
}

// Config describes an outbox.
type Config struct {
	URLs []string
	// Folder has the secret for endpoints that have none of their own.
	Folder   *folder.Folder
	Security web.Security
	// OnAttempt is told whether each attempt delivered its event.
	OnAttempt func(delivered bool)
	Log       zerolog.Logger
}

// Outbox holds events until every endpoint has had them. Its methods are safe for concurrent use.
type Outbox struct {
	config       Config
	db           *bolt.DB
	client       *http.Client
	sharedSecret string
	endpoints    []*endpoint
}

// New checks the configuration. Call Attach before anything else.
func New(config Config) (*Outbox, error) {
	o := &Outbox{config: config}
	if len(config.URLs) == 0 {
		return o, nil
	}
	var err error
	if o.sharedSecret, err = readSharedSecret(config.Folder); err != nil {
		return nil, err
	}
	trust, err := config.Security.ClientTLS()
	if err != nil {
		return nil, err
	}
	o.client = &http.Client{
		Timeout: 15 * time.Second,
		Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment, TLSClientConfig: trust, IdleConnTimeout: time.Minute,
		},
		// A redirect would let the receiver, not the operator, choose the target.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	for _, address := range slices.Compact(slices.Sorted(slices.Values(config.URLs))) {
		if err := config.Security.CheckURL("--webhook", address); err != nil {
			return nil, err
		}
		o.endpoints = append(o.endpoints, newEndpoint(o, address))
	}
	return o, nil
}

// Attach gives the outbox its store, and drops the events that only a removed endpoint was waiting for.
// With no endpoint at all it keeps them, for whichever is named next.
func (o *Outbox) Attach(db *bolt.DB) error {
	o.db = db
	dropped, err := o.updateAndPrune(func(*bolt.Tx) error { return nil })
	if dropped > 0 {
		o.config.Log.Warn().Int("events", dropped).
			Msg("dropped the events that waited for a webhook that is no longer named")
	}
	endpoints, _ := o.Endpoints()
	if len(slices.DeleteFunc(endpoints, func(s Status) bool { return s.OwnSecret })) > 1 {
		o.config.Log.Warn().Msg(`several webhooks share one secret; give each its own with "jointlot webhooks rotate"`)
	}
	return err
}

// Wanted reports whether there is any endpoint to add events for.
func (o *Outbox) Wanted() bool { return len(o.endpoints) > 0 }

// Add stores an event, to be delivered once tx is committed.
func (o *Outbox) Add(tx *bolt.Tx, e Event) error {
	tx.OnCommit(func() {
		for _, endpoint := range o.endpoints {
			queue.Wake(endpoint.news)
		}
	})
	_, err := events.Add(tx, e)
	return err
}

// Run delivers until ctx ends.
func (o *Outbox) Run(ctx context.Context) {
	var running sync.WaitGroup
	for _, e := range o.endpoints {
		running.Go(func() {
			defer o.client.CloseIdleConnections()
			e.deliverAll(ctx)
		})
	}
	running.Wait()
}

// span returns the numbers of the first and the last stored event. With none, first is last + 1.
func span(tx *bolt.Tx) (first, last uint64) {
	last = events.In(tx).Sequence()
	if key, _ := events.In(tx).Cursor().First(); key != nil {
		return store.KeyNumber(string(key)), last
	}
	return last + 1, last
}

// updateAndPrune makes a change, and then drops what every endpoint has had. It drops a few thousand
// events in each transaction, since a negotiation cannot be saved while one runs.
func (o *Outbox) updateAndPrune(change func(*bolt.Tx) error) (dropped int, err error) {
	const atOnce = 4096
	for more := o.Wanted(); more && err == nil; change = nil {
		err = o.db.Update(func(tx *bolt.Tx) error {
			if change != nil {
				if err := change(tx); err != nil {
					return err
				}
			}
			first, through := span(tx)
			for _, e := range o.endpoints {
				last, _, err := delivered.Get(tx, e.key)
				if err != nil {
					return err
				}
				through = min(through, last)
			}
			more = through >= first+atOnce
			// By key, because a cursor that goes back to the start walks over every page that it has emptied.
			for number := first; number <= through && number < first+atOnce; number++ {
				if err := events.Delete(tx, store.NumberKey(number)); err != nil {
					return err
				}
				dropped++
			}
			return nil
		})
	}
	return dropped, err
}

package agent

import (
	"bytes"
	"errors"
	"slices"

	"github.com/go-json-experiment/json"
	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/protocol"
)

// awaitedDocument returns what the party must have before it can take a view in, or nil.
func awaitedDocument(known *Case, view *protocol.View) *protocol.Document {
	switch {
	case !view.IsContract(), view.Outcome != nil && view.Status != protocol.StatusAgreed, !isNews(known, view):
		return nil
	case view.Schedule == nil:
		return view.Items
	case known.Ended() || !sameSchedule(known.View.Schedule, view.Schedule):
		return &view.Schedule.Document
	}
	return nil
}

func sameSchedule(a, b *protocol.ScheduleName) bool {
	return a != nil && b != nil && a.Digest == b.Digest && a.LineCount == b.LineCount && slices.Equal(a.Parts, b.Parts)
}

// fetch stores the document that a view needs. It runs before the view goes to the goroutine that commits
// changes, which never waits for the network. A part that is gone is no error: the view is then not taken in.
func (a *Agent) fetch(view *protocol.View) error {
	partner := view.Name(a.side.Role().Other())
	if !view.IsContract() || !a.isOurs(view) || len(a.keysOf(partner)) == 0 { // a stranger may not fill the store
		return nil
	}
	a.fetching.Lock() // a push and a sync often bring the same view
	defer a.fetching.Unlock()
	_, known, _ := a.locate(a.findSaved, &view.Header) // observing the view meets the same error
	if known == nil {
		known = &Case{}
	}
	d := awaitedDocument(known, view)
	if d == nil || d.Validate() != nil {
		return nil
	}
	if _, err := a.loadDocument(view, d); !errors.Is(err, errLacksDocument) {
		return err
	}
	asked := make([]protocol.PartRequest, len(d.Parts))
	for i, hash := range d.Parts {
		asked[i] = protocol.PartRequest{Negotiation: view.ID, Partner: partner, Hash: hash}
	}
	replies, err := a.askParts(asked)
	parts := make([][]byte, len(replies))
	for i, reply := range replies {
		if parts[i] = reply.Data; len(reply.Data) > protocol.MaxPartBytes || protocol.Hash(reply.Data) != d.Parts[i] {
			return err
		}
	}
	return a.config.Documents.Put(KeyOf(view, d), bytes.Join(parts, nil))
}

// giveParts sends the documents that a message names. It returns the refusal that
// the message should count as having met, unless it is worth sending again.
func (a *Agent) giveParts(out outgoing) (final *protocol.Refusal, err error) {
	c, err := a.findSaved(out.caseID)
	if c == nil {
		return nil, err
	}
	for _, d := range out.message.Documents() {
		content, err := a.loadDocument(&c.View, d)
		if errors.Is(err, errLacksDocument) {
			return malformed("this party no longer has the sheets that it names"), nil
		} else if err != nil {
			return nil, err
		}
		var given []protocol.PartRequest
		for part := range slices.Chunk(content, protocol.MaxPartBytes) {
			given = append(given, protocol.PartRequest{
				Negotiation: out.message.Negotiation, Partner: out.message.Partner,
				Hash: protocol.Hash(part), Data: part,
			})
		}
		replies, err := a.askParts(given)
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(replies, func(r protocol.PartReply) bool { return r.Refusal != nil }); i >= 0 {
			return replies[i].Refusal, nil
		}
	}
	return nil, nil
}

// askParts makes a few requests at a time. It stops at the first that is worth repeating, which is its error.
func (a *Agent) askParts(requests []protocol.PartRequest) ([]protocol.PartReply, error) {
	const atOnce = 4
	replies := make([]protocol.PartReply, len(requests))
	group, ctx := errgroup.WithContext(a.ctx)
	group.SetLimit(atOnce)
	for i, r := range requests {
		group.Go(func() (err error) {
			if r.Version = protocol.ContractVersion; ctx.Err() != nil {
				return ctx.Err()
			}
			if replies[i], err = a.askPart(r); replies[i].Refusal != nil && replies[i].Refusal.Code == protocol.Busy {
				return replies[i].Refusal
			}
			return err
		})
	}
	return replies, group.Wait()
}

func (a *Agent) requestPart(r protocol.PartRequest) (reply protocol.PartReply, err error) {
	data, err := request(a, protocol.ContractVersion, "part", r)
	if err == nil {
		err = json.Unmarshal(data, &reply) // much faster than the standard decoder on long text
	}
	return reply, err
}

package sidecar

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"net/http"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Opening is the body that opens a negotiation. What it leaves out comes from the sidecar's settings.
type Opening struct {
	Item           string        `json:"item,omitempty" doc:"For a negotiation on one item."`
	Items          []string      `json:"items,omitempty" doc:"For one contract on these items."`
	Contract       bool          `json:"contract,omitempty" doc:"Without items: on all with the partner."`
	Partner        string        `json:"partner,omitempty" doc:"Needed if it could be any of several."`
	TimeoutSeconds float64       `json:"timeout_seconds,omitempty" exclusiveMinimum:"0" maximum:"2592000"`
	ValidDays      int           `json:"valid_days,omitempty" minimum:"1" maximum:"3650"`
	ValidFrom      time.Time     `json:"valid_from,omitzero" required:"false" doc:"Default: now, or with a renewal."`
	Split          *solver.Split `json:"split,omitempty"`
	Protocol       protocol.Mode `json:"protocol,omitempty" enum:"mediated,direct"`
	Rounds         *int          `json:"rounds,omitempty" minimum:"0" maximum:"1000"`
}

// Idempotent is the header that makes a POST safe to repeat.
type Idempotent struct {
	Key string `header:"Idempotency-Key" maxLength:"255" doc:"A repeat with the same body has no further effect."`
}

// NegotiationPath names a negotiation in a route.
type NegotiationPath struct {
	ID string `path:"id" doc:"ID, or ID.PARTNER."`
}

// NegotiationPage is a page of negotiations.
type NegotiationPage struct {
	Negotiations []Negotiation `json:"negotiations"`
	Next         *string       `json:"next"`
}

type openRequest struct {
	Idempotent
	Body Opening
}

type openResponse struct {
	Location string `header:"Location"`
	Body     Negotiation
}

type listRequest struct {
	Paging
	Status protocol.Status `query:"status" enum:"open,awaiting_approval,agreed,no_saving,rejected,expired,invalid"`
	Item   string          `query:"item"`
}

func (s *sidecar) addNegotiationRoutes(api huma.API) {
	const all = "/v1/negotiations"
	route(s, api, huma.Operation{
		OperationID: "open-negotiation", Method: http.MethodPost, Path: all, DefaultStatus: http.StatusAccepted,
		Summary: "Open a negotiation on an item, or on a contract", MaxBodyBytes: maxBulkBytes,
	}, s.postNegotiation)
	route(s, api, huma.Operation{
		OperationID: "list-negotiations", Method: http.MethodGet, Path: all, Summary: "List negotiations",
		Description: "The status open includes awaiting_approval.",
	}, s.listNegotiations)
	route(s, api, huma.Operation{
		OperationID: "get-negotiation", Method: http.MethodGet, Path: all + "/{id}",
		Summary: "Get a negotiation's status, terms and this party's own figures",
	}, func(_ context.Context, in *NegotiationPath) (*body[Negotiation], error) {
		return s.getNegotiation(s.caseID(in.ID))
	})
}

func (s *sidecar) postNegotiation(ctx context.Context, in *openRequest) (*openResponse, error) {
	opening, problem := s.prepareOpening(in.Body)
	// A repeat gets its negotiation even if it could not be opened today. A refused request does not use up its key.
	if _, repeated, err := usedKeys.Read(s.db, in.Key); problem != nil && !repeated {
		return nil, cmp.Or(err, problem)
	}
	var err error
	if opening.ID, err = once(s, in.Key, "open", in.Body, strings.ToLower(rand.Text())); err != nil {
		return nil, err
	}
	if _, exists, err := cases.Read(s.db, opening.ID); problem != nil && !exists {
		return nil, cmp.Or(err, problem)
	}
	if err := s.open(ctx, opening); err != nil {
		return nil, err
	}
	found, err := s.getNegotiation(opening.ID)
	if err != nil {
		return nil, err
	}
	return &openResponse{Location: "/v1/negotiations/" + opening.ID, Body: found.Body}, nil
}

type usedKey struct {
	Request []byte `json:"request"` // a hash
	Choice  string `json:"choice"`
}

// once ties an idempotency key to the one choice that makes a request new: an
// id, or a round. A repeat gets the same choice, and so finds its work done. The
// key is stored before the work, so a crash in between is harmless.
func once[Body any](s *sidecar, key, action string, request Body, choice string) (string, error) {
	if key == "" {
		return choice, nil
	}
	encoded, err := json.Marshal(request)
	if err != nil {
		return "", err
	}
	hash := sha256.Sum256(append(encoded, action...))
	err = s.db.Update(func(tx *bolt.Tx) error {
		used, found, err := usedKeys.Get(tx, key)
		switch {
		case err != nil:
			return err
		case !found:
			return usedKeys.Put(tx, key, usedKey{hash[:], choice})
		case string(used.Request) != string(hash[:]):
			return huma.Error422UnprocessableEntity(
				"this Idempotency-Key was used for a different request; use a new key")
		}
		choice = used.Choice
		return nil
	})
	return choice, err
}

func (s *sidecar) getNegotiation(id string) (*body[Negotiation], error) {
	out := &body[Negotiation]{}
	return out, s.db.View(func(tx *bolt.Tx) error {
		record, found, err := cases.Get(tx, id)
		if !found {
			return cmp.Or(err, agent.ErrNotFound)
		}
		if out.Body, err = s.describe(tx, &record); err != nil {
			return err
		}
		return s.addSchedule(tx, &record, &out.Body)
	})
}

func (s *sidecar) listNegotiations(_ context.Context, in *listRequest) (*body[NegotiationPage], error) {
	pick := func(tx *bolt.Tx, _, id string) (Negotiation, bool, error) {
		record, _, err := cases.Get(tx, id)
		view := &record.Case.View
		if err != nil || in.Status != "" && in.Status != view.Status && in.Status != s.statusOf(&record.Case) {
			return Negotiation{}, false, err
		}
		if in.Item != "" {
			if found, err := s.isAbout(tx, &record, sharedCode(tx, in.Item)); !found {
				return Negotiation{}, false, err
			}
		}
		n, err := s.describe(tx, &record)
		return n, true, err
	}
	var (
		found NegotiationPage
		err   error
	)
	if in.Status == protocol.StatusOpen || in.Status == AwaitingApproval { // without reading the history
		found.Negotiations, found.Next, err = page(s, openCases,
			in.Paging, func(tx *bolt.Tx, key string, c openCase) (Negotiation, bool, error) {
				return pick(tx, key, c.ID)
			})
	} else {
		found.Negotiations, found.Next, err = page(s, caseOrder, in.Paging, pick)
	}
	return &body[NegotiationPage]{found}, err
}

package sidecar

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
)

// DealPage is a page of agreements, each as a whole.
type DealPage struct {
	Agreements []Deal  `json:"agreements"`
	Next       *string `json:"next"`
}

// End is the body that signs an early end.
type End struct {
	EndsAt time.Time `json:"ends_at,omitzero" required:"false" doc:"Default: now. To agree, give the partner's."`
}

type endingsRequest struct {
	Paging
	Requested bool   `query:"end_requested" doc:"Only those that the partner asks to end early."`
	Item      string `query:"item" doc:"Only those on this item, all on one page."`
}

func (s *sidecar) addLifeRoutes(api huma.API) {
	const one = "/v1/agreements/{id}"
	route(s, api, huma.Operation{
		OperationID: "list-endings", Method: http.MethodGet, Path: "/v1/endings",
		Summary: "List the agreements that hold or are to come, the next to end first",
	}, s.listEndings)
	route(s, api, huma.Operation{
		OperationID: "get-account", Method: http.MethodGet, Path: one + "/account",
		Summary: "See the rebate that has accrued, this party's gain so far, and the lines that drift",
	}, func(_ context.Context, in *NegotiationPath) (*body[Account], error) {
		return withAgreement(s, s.db.View, in.ID, s.accountOf)
	})
	route(s, api, huma.Operation{
		OperationID: "renew-agreement", Method: http.MethodPost, Path: one + "/renew",
		DefaultStatus: http.StatusAccepted,
		Summary:       "Negotiate a successor from the current cost sheets, to begin as this one ends",
		Description:   "While an earlier request is open, this returns that negotiation.",
	}, s.postRenewal)
	route(s, api, huma.Operation{
		OperationID: "end-agreement", Method: http.MethodPost, Path: one + "/end", DefaultStatus: http.StatusAccepted,
		Summary: "Sign an early end, which holds once the partner has signed the same time",
	}, func(ctx context.Context, in *struct {
		NegotiationPath
		Body *End
	},
	) (*body[Deal], error) {
		return withAgreement(s, s.db.Update, in.ID, func(tx *bolt.Tx, record *caseRecord) (Deal, error) {
			err := s.signEnd(tx, record, cmp.Or(in.Body, &End{}).EndsAt, agent.Decider(ctx))
			return s.dealOf(tx, record), err
		})
	})
	route(s, api, huma.Operation{
		OperationID: "keep-agreement", Method: http.MethodDelete, Path: one + "/end",
		DefaultStatus: http.StatusAccepted,
		Summary:       "Decline the partner's request to end early, or take this party's back",
	}, func(ctx context.Context, in *NegotiationPath) (*body[Deal], error) {
		return withAgreement(s, s.db.Update, in.ID, func(tx *bolt.Tx, record *caseRecord) (Deal, error) {
			err := s.refuseEnd(tx, record, agent.Decider(ctx))
			return s.dealOf(tx, record), err
		})
	})
}

// withAgreement answers with what a function makes of an agreement, in a transaction of the given kind.
func withAgreement[T any](
	s *sidecar, transact func(func(*bolt.Tx) error) error, id string, use func(*bolt.Tx, *caseRecord) (T, error),
) (*body[T], error) {
	id, out := s.caseID(id), &body[T]{}
	return out, transact(func(tx *bolt.Tx) error {
		record, err := agreed(tx, id)
		if err == nil {
			out.Body, err = use(tx, record)
		}
		return err
	})
}

func (s *sidecar) postRenewal(ctx context.Context, in *NegotiationPath) (*body[Negotiation], error) {
	found, err := withAgreement(s, s.db.View, in.ID, func(tx *bolt.Tx, record *caseRecord) (opening, error) {
		o, err := s.renewalOf(tx, record)
		for attempt := 0; err == nil; attempt++ {
			o.ID = s.attemptID(record, attempt)
			if earlier, exists, _ := cases.Get(tx, o.ID); !exists || !earlier.Case.Ended() {
				break
			}
		}
		return o, err
	})
	if err == nil {
		err = s.open(ctx, found.Body)
	}
	if err != nil {
		return nil, err
	}
	return s.getNegotiation(found.Body.ID)
}

func (s *sidecar) listEndings(_ context.Context, in *endingsRequest) (*body[DealPage], error) {
	var (
		found DealPage
		err   error
	)
	pick := func(tx *bolt.Tx, id string) (Deal, bool, error) {
		record, err := agreed(tx, id)
		if err != nil || in.Requested && !s.isAskedToEnd(tx, record) {
			return Deal{}, false, err
		}
		deal := s.dealOf(tx, record)
		return deal, deal.Status == "active" || deal.Status == "upcoming", nil
	}
	if in.Item != "" {
		found.Agreements, err = s.dealsOn(in.Item, pick)
		return &body[DealPage]{found}, err
	}
	if in.Requested {
		found.Agreements, found.Next, err = page(s, endsAsked, in.Paging,
			func(tx *bolt.Tx, key string, _ bool) (Deal, bool, error) {
				id, _, _ := strings.Cut(key, "\x00")
				return pick(tx, id)
			})
		return &body[DealPage]{found}, err
	}
	in.After = cmp.Or(in.After, *encodeCursor(timeKey(time.Now())))
	found.Agreements, found.Next, err = page(s, running, in.Paging,
		func(tx *bolt.Tx, _ string, l life) (Deal, bool, error) {
			return pick(tx, l.Agreement)
		})
	return &body[DealPage]{found}, err
}

// dealsOn returns those of an item's agreements that pick takes, without reading any other item's.
func (s *sidecar) dealsOn(item string, pick func(*bolt.Tx, string) (Deal, bool, error)) ([]Deal, error) {
	deals := []Deal{}
	err := s.db.View(func(tx *bolt.Tx) error {
		return scanPrefix(s, tx, timeline, pairKey(sharedCode(tx, item), ""), func(_ string, held tenure) error {
			deal, picked, err := pick(tx, held.Agreement)
			if picked {
				deals = append(deals, deal)
			}
			return err
		})
	})
	slices.SortStableFunc(deals, func(a, b Deal) int { return a.EndsAt.Compare(b.EndsAt) })
	return deals, err
}

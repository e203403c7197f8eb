package sidecar

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Answer is the body of accept, counter, reject and withdraw. All of it is optional, except a counter's terms.
type Answer struct {
	Round *int `json:"round,omitempty" minimum:"0" doc:"The round that was seen. Refused if there is a later one."`

	ShipmentSize float64 `json:"shipment_size,omitempty" exclusiveMinimum:"0" doc:"Default: the one on the table."`

	SidePayment *solver.Cents `json:"side_payment,omitempty" doc:"What the vendor would pay a year."`

	Share *float64 `json:"share,omitempty" minimum:"0" maximum:"1" doc:"counter: this party's part of the saving."`

	Packages []protocol.Terms `json:"packages,omitempty" maxItems:"8" doc:"A direct counter's alternatives."`
	Reason   string           `json:"reason,omitempty" doc:"reject, withdraw: shown to the partner."`
}

type answerRequest struct {
	NegotiationPath
	Idempotent
	Body *Answer
}

func (s *sidecar) addMoveRoutes(api huma.API) {
	for kind, summary := range map[protocol.MessageType]string{
		protocol.TypeAccept:   "Sign the offer on the table",
		protocol.TypeCounter:  "Sign and offer other terms",
		protocol.TypeReject:   "Decline the offer, and end the negotiation",
		protocol.TypeWithdraw: "Leave the negotiation, whoever's turn it is",
	} {
		route(s, api, huma.Operation{
			OperationID: string(kind), Method: http.MethodPost, Path: "/v1/negotiations/{id}/" + string(kind),
			DefaultStatus: http.StatusAccepted, Summary: summary,
		}, func(ctx context.Context, in *answerRequest) (*body[Negotiation], error) {
			in.ID = s.caseID(in.ID)
			if err := s.answer(ctx, kind, in); err != nil {
				return nil, err
			}
			return s.getNegotiation(in.ID)
		})
	}
}

func (s *sidecar) answer(ctx context.Context, kind protocol.MessageType, in *answerRequest) error {
	answer := *cmp.Or(in.Body, &Answer{})
	if len(answer.Packages) > 0 &&
		(kind != protocol.TypeCounter || answer.SidePayment != nil || answer.ShipmentSize != 0) {
		return huma.Error422UnprocessableEntity("packages is only for a counter-offer without side_payment and " +
			"shipment_size; name one package by those two")
	}
	c, found, err := journal{s}.Find(in.ID)
	if !found {
		return cmp.Or(err, agent.ErrNotFound)
	}
	current := strconv.Itoa(*cmp.Or(answer.Round, new(c.View.Round())))
	chosen, err := once(s, in.Key, string(kind)+" "+in.ID, answer, current)
	if err != nil {
		return err
	}
	if answer, err = s.priceShare(&c, kind, answer); err != nil {
		return err
	}
	round, _ := strconv.Atoi(chosen) // written just above, now or earlier
	if (in.Key != "" || answer.Round != nil || kind != protocol.TypeCounter) && s.hasMade(&c, kind, round, answer) {
		return nil
	}
	if kind == protocol.TypeWithdraw {
		if now := max(c.View.Round(), 0); answer.Round != nil && round != now && !c.Ended() {
			return huma.Error409Conflict(fmt.Sprintf("the negotiation is at round %d", now))
		}
		_, err = s.agent.Withdraw(ctx, in.ID, answer.Reason)
	} else if move, problem := s.chooseMove(&c, kind, answer); problem != nil {
		return problem
	} else {
		_, err = s.agent.Answer(ctx, in.ID, round, move)
		for patience := time.Now().Add(5 * time.Second); errors.Is(err, agent.ErrNotYet) &&
			time.Now().Before(patience) && queue.Pause(ctx, 50*time.Millisecond, nil); { // as just after a start
			_, err = s.agent.Answer(ctx, in.ID, round, move)
		}
	}
	if err == nil {
		s.Log.Info().Str("negotiation", in.ID).Str("move", string(kind)).Str("by", agent.Decider(ctx)).
			Msg("took a move from the API")
	}
	return err
}

// hasMade reports whether the party has made this move already, so that a repeat succeeds.
func (s *sidecar) hasMade(c *agent.Case, kind protocol.MessageType, round int, answer Answer) bool {
	view, pending := &c.View, c.Pending != nil && c.Pending.Type == kind
	switch kind {
	case protocol.TypeAccept:
		if pending {
			return c.Pending.Round == round && answer.matches(c.Pending.Terms[0])
		}
		signed := view.Status == protocol.StatusAgreed || view.Status == protocol.StatusOpen && view.SignedBy == s.role
		return signed && round == view.Round() && view.Rounds[round].By != s.role &&
			slices.ContainsFunc(view.Offer(), answer.matches)
	case protocol.TypeCounter:
		offered := s.offeredIn(c, round+1)
		return len(offered) > 0 &&
			(slices.Equal(offered, answer.Packages) || answer.SidePayment != nil && answer.matches(offered[0]))
	}
	return pending || kind == protocol.TypeWithdraw && c.Leaving != nil && !c.Ended() ||
		view.Outcome != nil && view.Outcome.By == s.role
}

// offeredIn returns this party's counter-offer of a round, delivered or not.
func (s *sidecar) offeredIn(c *agent.Case, round int) []protocol.Terms {
	if c.Pending != nil && c.Pending.Type == protocol.TypeCounter && c.Pending.Round == round {
		return c.Pending.Terms
	}
	if rounds := c.View.Rounds; round >= 0 && round < len(rounds) && rounds[round].By == s.role {
		return rounds[round].Terms
	}
	return nil
}

func (a Answer) matches(terms protocol.Terms) bool {
	return (a.ShipmentSize == 0 || sameSize(a.ShipmentSize, terms.ShipmentSize)) &&
		(a.SidePayment == nil || *a.SidePayment == terms.SidePayment)
}

// sameSize lets a person name a size by the two decimals that are displayed.
func sameSize(typed, exact float64) bool {
	return typed == exact || fmt.Sprintf("%.2f", typed) == fmt.Sprintf("%.2f", exact)
}

func (s *sidecar) chooseMove(c *agent.Case, kind protocol.MessageType, answer Answer) (agent.Move, error) {
	offer := c.View.Offer()
	switch {
	case kind == protocol.TypeReject:
		return agent.Reject(answer.Reason), nil
	case kind == protocol.TypeCounter && len(answer.Packages) > 0:
		return agent.Counter(answer.Packages...), nil
	case kind == protocol.TypeCounter && answer.SidePayment == nil:
		return agent.Move{}, huma.Error422UnprocessableEntity("a counter-offer needs a side_payment, or a share")
	case kind == protocol.TypeCounter && answer.ShipmentSize == 0 && len(offer) != 1 && len(c.View.Rounds) > 0:
		return agent.Move{}, huma.Error422UnprocessableEntity(
			"this counter-offer needs a shipment_size too, since there is no single one on the table")
	case kind == protocol.TypeCounter:
		terms := protocol.Terms{ShipmentSize: answer.ShipmentSize, SidePayment: *answer.SidePayment}
		if len(offer) == 1 && (terms.ShipmentSize == 0 || sameSize(terms.ShipmentSize, offer[0].ShipmentSize)) {
			terms.ShipmentSize = offer[0].ShipmentSize
		}
		return agent.Counter(terms), nil
	case len(offer) == 0 || c.Ended():
		return agent.Accept(protocol.Terms{}), nil // the rules will say why not
	}
	if situation, err := s.assess(c); err == nil {
		if best, _, found := situation.BestOffer(); found && answer.matches(best) {
			return agent.Accept(best), nil
		}
	}
	if i := slices.IndexFunc(offer, answer.matches); i >= 0 {
		return agent.Accept(offer[i]), nil
	}
	return agent.Move{}, huma.Error409Conflict("those terms are not on the table; get the negotiation to see what is")
}

// priceShare turns a counter-offer's share of the saving into the payment that gives this party that much.
func (s *sidecar) priceShare(c *agent.Case, kind protocol.MessageType, answer Answer) (Answer, error) {
	view := &c.View
	switch {
	case answer.Share == nil:
		return answer, nil
	case kind != protocol.TypeCounter || answer.SidePayment != nil || answer.ShipmentSize != 0 ||
		len(answer.Packages) > 0:
		return answer, huma.Error422UnprocessableEntity("share is only for a counter-offer without other terms")
	case view.Rules.Mode == protocol.Direct:
		return answer, huma.Error422UnprocessableEntity(
			"under the direct protocol nobody knows the saving, so counter with a payment and not a share")
	case len(view.Rounds) == 0 || len(view.Rounds[0].Terms) == 0:
		return answer, huma.Error409Conflict("nothing has been proposed")
	}
	situation, err := s.assess(c)
	if err != nil {
		return answer, huma.Error409Conflict("this party cannot value the terms: " + err.Error())
	}
	terms, possible := situation.TermsFor(view.Rounds[0].Terms[0].ShipmentSize, *answer.Share*max(view.Saving, 0))
	if !possible {
		return answer, huma.Error422UnprocessableEntity("no payment that is allowed gives this party that share")
	}
	answer.SidePayment = &terms.SidePayment
	return answer, nil
}

package sidecar

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// mostMoves is how many moves one request may hold.
const mostMoves = 1000

// Move is an answer to one of many negotiations. Since it names its round, a repeat has no further effect.
type Move struct {
	ID    string               `json:"id"`
	Move  protocol.MessageType `json:"move" enum:"accept,counter,reject"`
	Round int                  `json:"round" minimum:"0" doc:"The one that was seen. Refused if there is a later."`

	ShipmentSize float64       `json:"shipment_size,omitempty" exclusiveMinimum:"0"`
	SidePayment  *solver.Cents `json:"side_payment,omitempty"`
	Share        *float64      `json:"share,omitempty" minimum:"0" maximum:"1" doc:"As for one counter-offer."`
	Reason       string        `json:"reason,omitempty"`
}

// MoveList is the body that answers many negotiations.
type MoveList struct {
	Moves []Move `json:"moves" minItems:"1" maxItems:"1000"`
}

// MoveResult is what came of one move.
type MoveResult struct {
	ID      string `json:"id"`
	Taken   bool   `json:"taken"`
	Code    int    `json:"code" doc:"The HTTP status that the move would have had alone."`
	Problem string `json:"problem,omitempty"`
}

// MoveResults has a result for each move, in their order.
type MoveResults struct {
	Results []MoveResult `json:"results"`
}

func (s *sidecar) addBulkMoveRoute(api huma.API) {
	route(s, api, huma.Operation{
		OperationID: "make-moves", Method: http.MethodPost, Path: "/v1/moves", MaxBodyBytes: maxBulkBytes,
		Summary:     "Accept, counter or reject many offers",
		Description: "Each move has its own result, and one that is refused does not stop the others.",
	}, s.makeMoves)
}

func (s *sidecar) makeMoves(ctx context.Context, in *struct{ Body MoveList }) (*body[MoveResults], error) {
	moves := in.Body.Moves
	ids, first := make([]string, len(moves)), map[string]int{}
	for i, move := range moves {
		ids[i] = s.caseID(move.ID)
		if earlier, repeated := first[ids[i]]; repeated {
			return nil, huma.Error422UnprocessableEntity(fmt.Sprintf(
				"nothing was sent; moves[%d] and moves[%d] are both for %.80q", earlier, i, move.ID))
		}
		first[ids[i]] = i
	}
	results := make([]MoveResult, len(moves))
	var group errgroup.Group // all at once, so that the agent saves them with few writes
	for i, move := range moves {
		group.Go(func() error {
			results[i] = s.resultOf(move.ID, s.answer(ctx, move.Move, &answerRequest{
				NegotiationPath: NegotiationPath{ids[i]},
				Body: &Answer{
					Round: &move.Round, ShipmentSize: move.ShipmentSize, SidePayment: move.SidePayment,
					Share: move.Share, Reason: move.Reason,
				},
			}))
			return nil
		})
	}
	return &body[MoveResults]{MoveResults{results}}, group.Wait()
}

func (s *sidecar) resultOf(id string, err error) MoveResult {
	if err == nil {
		return MoveResult{ID: id, Taken: true, Code: http.StatusAccepted}
	}
	problem, _ := errors.AsType[huma.StatusError](s.problem(err)) // it returns nothing else
	return MoveResult{ID: id, Code: problem.GetStatus(), Problem: problem.Error()}
}

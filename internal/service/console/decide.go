package console

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
)

var verbs = map[protocol.MessageType]string{
	protocol.TypeAccept: "Approve", protocol.TypeCounter: "Counter", protocol.TypeReject: "Reject",
}

type reviewView struct {
	offerTable
	Move          protocol.MessageType
	Verb          string
	Share, Reason string
	// Gone counts the chosen offers that are no longer as the inbox showed them.
	Gone int
}

// readChoice returns the move that a form asks for, and the offers as [offer.Pick] names them.
func (v *visit) readChoice() (move protocol.MessageType, picks []string, err error) {
	if err := v.readForm(); err != nil {
		return "", nil, err
	}
	move, picks = protocol.MessageType(v.r.PostFormValue("move")), v.r.PostForm["pick"]
	if verbs[move] == "" {
		return "", nil, badInput("choose whether to approve, counter or reject")
	}
	return move, slices.Compact(slices.Sorted(slices.Values(picks))), nil
}

// review shows what is about to be signed or declined, and changes nothing.
func (v *visit) review() error {
	move, picks, err := v.readChoice()
	if err != nil {
		return err
	}
	if len(picks) == 0 {
		return v.finish(home, outcome{Failures: []link{{Remark: "tick at least one proposal first"}}})
	}
	return v.showReview(move, picks, nil)
}

func (v *visit) showReview(move protocol.MessageType, picks []string, refused error) error {
	offers, err := v.awaiting()
	if err != nil {
		return err
	}
	offers = slices.DeleteFunc(offers, func(o offer) bool {
		_, chosen := slices.BinarySearch(picks, o.Pick())
		return !chosen
	})
	return show(v, frame{Title: verbs[move], Tab: "inbox", refused: refused}, "review", reviewView{
		offerTable: tabulate(offers), Move: move, Verb: verbs[move], Gone: len(picks) - len(offers),
		Share: v.r.PostFormValue("share"), Reason: v.r.PostFormValue("reason"),
	})
}

func (v *visit) decide() error {
	move, picks, err := v.readChoice()
	if err != nil {
		return err
	}
	moves, err := v.movesFor(move, picks)
	if err != nil {
		return v.showReview(move, picks, err)
	}
	answer, err := post[sidecar.MoveResults](v, "/v1/moves", sidecar.MoveList{Moves: moves})
	if err != nil {
		return err
	}
	var result outcome
	for _, r := range answer.Results {
		if !r.Taken {
			name := r.ID
			if n, err := v.negotiation(r.ID); err == nil {
				name = n.Name()
			}
			result.Failures = append(result.Failures,
				link{negotiationPage(r.ID), name, "not " + strings.ToLower(pastMoves[move]) + ": " + r.Problem})
		}
	}
	if taken := len(moves) - len(result.Failures); taken > 0 {
		result.Done = fmt.Sprintf("%s %s.", pastMoves[move], number.Plural(taken, "proposal"))
	}
	return v.finish(home, result)
}

func (v *visit) movesFor(kind protocol.MessageType, picks []string) (moves []sidecar.Move, err error) {
	move := sidecar.Move{Move: kind}
	switch kind {
	case protocol.TypeCounter:
		move.Share, err = typedShare(v.r.PostFormValue("share"))
	case protocol.TypeReject:
		move.Reason, err = typedReason(v.r.PostFormValue("reason"))
	}
	for _, pick := range picks {
		id, round, _ := strings.Cut(pick, ":")
		seen, roundErr := seenRound(round)
		move.ID, move.Round, err = id, seen, cmp.Or(err, roundErr)
		moves = append(moves, move)
	}
	return moves, err
}

func seenRound(text string) (int, error) {
	round, err := strconv.Atoi(text)
	if err != nil {
		return 0, badInput("the form does not say which offer you saw; load the page again")
	}
	return round, nil
}

func typedShare(text string) (*float64, error) {
	percent, err := typedNumber("your share", text)
	if err == nil && (percent < 0 || percent > 100) {
		err = badInput("your share must be from 0 to 100 per cent")
	} else if err == nil && percent > 0 && percent <= 1 { // the command line takes a fraction
		err = badInput("your share is in per cent here, so write 60 for 0.6")
	}
	return new(percent / 100), err
}

func typedReason(text string) (string, error) {
	text = strings.TrimSpace(text)
	if err := protocol.CheckReason(text); err != nil {
		return "", badInput("the reason " + err.Error())
	}
	return text, nil
}

package console

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

type proposalView struct {
	offer
	State   string
	Figures []chart.Figure
	Lines   linesView
	// Typed is the form as it was sent, if it was refused.
	Typed                              url.Values
	MayAnswer, MayCounter, MayWithdraw bool
	IsDirect                           bool
}

func (v *visit) negotiation(id string) (offer, error) {
	n, err := get[sidecar.Negotiation](v, sidecar.NegotiationRoute(id))
	return v.offerOf(&n), err
}

func (v *visit) proposal() error { return v.showProposal(nil) }

func (v *visit) showProposal(refused error) error {
	o, err := v.negotiation(v.r.PathValue("id"))
	if err != nil {
		return err
	}
	curve, err := get[sidecar.Curve](v, sidecar.NegotiationRoute(o.ID)+"/curve")
	if err != nil {
		return err
	}
	view := proposalView{
		offer: o, State: stateOf(o), Figures: costFigures(o, curve, v.caller.Role), Lines: v.linesOf(o),
		Typed: v.r.PostForm, IsDirect: o.Rules.Mode == protocol.Direct,
		MayAnswer:   v.mayApprove() && o.Status == sidecar.AwaitingApproval,
		MayWithdraw: v.mayApprove() && o.Status == protocol.StatusOpen && o.Pending != protocol.TypeWithdraw,
	}
	view.MayCounter = view.MayAnswer && o.SeenRound() < o.Rules.Rounds && o.Turn == v.caller.Role
	return show(v, frame{Title: o.Name(), Tab: "inbox", refused: refused}, "proposal", view)
}

func stateOf(o offer) string {
	switch {
	case o.Status == sidecar.AwaitingApproval:
		return "Waits for your answer"
	case o.Status == protocol.StatusAgreed:
		return "Agreed"
	case o.Status == protocol.StatusExpired:
		return "Expired"
	case o.Status != protocol.StatusOpen:
		return "No deal"
	case o.Pending != "":
		return "Your answer is saved, and on its way"
	}
	return "Waits for " + o.Partner
}

// answer makes a move from the proposal's own page.
func (v *visit) answer() error {
	if err := v.readForm(); err != nil {
		return err
	}
	id, move := v.r.PathValue("id"), protocol.MessageType(v.r.PostFormValue("move"))
	answer, err := typedAnswer(move, v.r.PostForm)
	if err == nil {
		_, err = post[struct{}](v, sidecar.NegotiationRoute(id)+"/"+string(move), answer)
	}
	if err != nil {
		return v.showProposal(err)
	}
	return v.finish(negotiationPage(id), outcome{Done: pastMoves[move] + "."})
}

func typedAnswer(move protocol.MessageType, form url.Values) (sidecar.Answer, error) {
	round, roundErr := seenRound(form.Get("round"))
	answer := sidecar.Answer{Round: &round}
	var err error
	switch move {
	case protocol.TypeAccept:
	case protocol.TypeCounter:
		err = addTypedTerms(&answer, form)
	case protocol.TypeReject, protocol.TypeWithdraw:
		answer.Reason, err = typedReason(form.Get("reason"))
	default:
		err = badInput("choose whether to approve, counter or reject")
	}
	return answer, cmp.Or(roundErr, err)
}

func addTypedTerms(answer *sidecar.Answer, form url.Values) (err error) {
	share, payment := strings.TrimSpace(form.Get("share")), strings.TrimSpace(form.Get("payment"))
	if form.Has("share") && (share == "") == (payment == "") {
		return badInput("to counter, give either a payment or your share of the saving")
	}
	if share != "" {
		answer.Share, err = typedShare(share)
		return err
	}
	if size := strings.TrimSpace(form.Get("size")); size != "" {
		if answer.ShipmentSize, err = typedNumber("the shipment size", size); err != nil {
			return err
		} else if answer.ShipmentSize <= 0 {
			return badInput("the shipment size must be above 0")
		}
	}
	amount, err := typedNumber("the payment", payment)
	if err != nil {
		return err
	}
	cents, err := solver.ToCents(amount)
	if err != nil {
		return badInput("the payment " + err.Error())
	}
	answer.SidePayment = &cents
	return nil
}

package console

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
)

// mostListed bounds the warnings and the statements on an agreement's page.
const mostListed = 20

type agreementView struct {
	deal
	Account sidecar.Account
	// Signed is the negotiation that led to it.
	Signed      offer
	Lines       linesView
	Drifts      []link
	MoreDrifts  int
	Statements  statementTable
	RebateTitle string
	// Typed is the form as it was sent, if it was refused.
	Typed               url.Values
	MayRenew, MayEnd    bool
	Today, LastDayToEnd protocol.Day
}

func (v *visit) agreement() error { return v.showAgreement(nil) }

func (v *visit) showAgreement(refused error) error {
	account, err := get[sidecar.Account](v, sidecar.AgreementRoute(v.r.PathValue("id"), "account"))
	if err != nil {
		return err
	}
	signed, signedErr := v.negotiation(account.ID)
	statements, err := get[sidecar.StatementPage](v, "/v1/statements?limit=1000&agreement="+url.QueryEscape(account.ID))
	if err := cmp.Or(signedErr, err); err != nil {
		return err
	}
	d := v.dealOf(account.Deal)
	view := agreementView{
		deal: d, Account: account, Signed: signed, Lines: v.linesOf(signed), Typed: v.r.PostForm,
		Statements: statementTable{Rows: statementsOf(statements.Statements)}, RebateTitle: rebateTitle(v.caller.Role),
		MoreDrifts: max(len(account.Drifts)-mostListed, 0),
		MayRenew:   v.mayApprove() && d.Successor == "",
		MayEnd:     v.mayApprove() && d.IsLive() && (d.Successor != "" || !d.EndsEarly()),
		Today:      protocol.DayOf(time.Now()), LastDayToEnd: protocol.DayOf(d.EndsAt.Add(-time.Millisecond)),
	}
	codes := signed.ownCodes()
	for _, drift := range account.Drifts[:len(account.Drifts)-view.MoreDrifts] {
		view.Drifts = append(view.Drifts, link{Name: codes.of(drift.Item), Remark: drift.Warning})
	}
	return show(v, frame{Title: d.Name(), Tab: "agreements", refused: refused}, "agreement", view)
}

func (v *visit) renew() error {
	n, err := post[sidecar.Negotiation](v, sidecar.AgreementRoute(v.r.PathValue("id"), "renew"), struct{}{})
	if err != nil {
		return v.showAgreement(err)
	}
	return v.finish(negotiationPage(n.ID), outcome{Done: "The renewal is being negotiated."})
}

// signEnd asks for an early end, or agrees to one. The form names the time, so nobody signs one that they have not
// seen.
func (v *visit) signEnd() error {
	if err := v.readForm(); err != nil {
		return err
	}
	var signed sidecar.Deal
	at, err := typedEnd(v.r.PostFormValue("ends_at"))
	if err == nil {
		signed, err = post[sidecar.Deal](v, sidecar.AgreementRoute(v.r.PathValue("id"), "end"), sidecar.End{EndsAt: at})
	}
	if err != nil {
		return v.showAgreement(err)
	}
	return v.finish(agreementPage(signed.ID), outcome{Done: "You have signed the early end."})
}

// typedEnd takes a day for its start in UTC, and nothing for now.
func typedEnd(text string) (time.Time, error) {
	if text = strings.TrimSpace(text); text == "" {
		return time.Time{}, nil
	}
	for _, layout := range []string{time.DateOnly, time.RFC3339} {
		if at, err := time.Parse(layout, text); err == nil && !at.IsZero() {
			return at, nil
		}
	}
	return time.Time{}, badInput("the end must be a day, such as 2027-03-31")
}

func (v *visit) keepAgreement() error {
	kept, err := call[sidecar.Deal](v, http.MethodDelete, sidecar.AgreementRoute(v.r.PathValue("id"), "end"), nil)
	if err != nil {
		return v.showAgreement(err)
	}
	return v.finish(agreementPage(kept.ID), outcome{Done: "The request to end it early is off."})
}

package console

import (
	"cmp"
	"io"
	"net/http"
	"net/url"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
)

type statementView struct {
	statement
	Name, AgreementURL string
	Notes              []string
	Differences        []difference
	Lines              []protocol.StatementLine
	// Pager is for both lists, of which the lines are never the shorter.
	Pager           pager
	DifferenceCount int
	MayUpload       bool
}

// difference sets the parties' figures for one line side by side.
type difference struct {
	Item    string
	Figures []figurePair
}

type figurePair struct{ Label, Own, Partner string }

func (v *visit) statementRoute() string {
	return sidecar.AgreementRoute(v.r.PathValue("id"), "statements/"+url.PathEscape(v.r.PathValue("from")))
}

func (v *visit) statement() error {
	found, err := get[sidecar.Statement](v, v.statementRoute())
	if err != nil {
		return err
	}
	signed, err := v.negotiation(found.Agreement)
	if err != nil {
		return err
	}
	view := statementView{
		statement: statement{found.StatementSummary}, Name: signed.Name(), AgreementURL: agreementPage(found.Agreement),
		Notes: found.Notes, DifferenceCount: len(found.Differences), MayUpload: v.mayApprove(),
	}
	codes := signed.ownCodes()
	view.Lines, view.Pager = paginate(v, found.Lines, lineRows)
	for i := range view.Lines {
		view.Lines[i].Item = codes.of(view.Lines[i].Item)
	}
	count := len(found.Differences)
	for _, d := range found.Differences[min(view.Pager.First-1, count):min(view.Pager.Last, count)] {
		view.Differences = append(view.Differences, difference{codes.of(d.Item), sideBySide(&d.Own, &d.Partner)})
	}
	return show(v, frame{Title: "Statement for " + view.Name, Tab: "statements"}, "statement", view)
}

// sideBySide gives the figures that always matter, and any other on which the parties differ.
func sideBySide(own, partner *protocol.StatementLine) (pairs []figurePair) {
	type line = protocol.StatementLine
	add := func(label string, always bool, of func(*line) string) {
		if pair := (figurePair{label, of(own), of(partner)}); always || pair.Own != pair.Partner {
			pairs = append(pairs, pair)
		}
	}
	add("Days", false, func(l *line) string { return period(l.From, l.To) })
	add("Units", true, func(l *line) string { return units(l.Units) })
	add("Deliveries", true, func(l *line) string { return number.Fixed(float64(l.Deliveries), 0) })
	add("Deal kept", true, func(l *line) string { return yesOrNo(l.Kept) })
	add("Reason", false, func(l *line) string { return cmp.Or(l.Reason, "–") })
	add("Rebate", true, func(l *line) string { return number.Money(l.Rebate.Amount()) })
	return pairs
}

// exportStatement passes the API's file on. The page to print is shown in place.
func (v *visit) exportStatement() error {
	format := v.r.URL.Query().Get("format")
	file, err := v.request(http.MethodGet, v.statementRoute()+"/export?format="+url.QueryEscape(format), nil)
	if err != nil {
		return err
	}
	header := v.w.Header()
	if header.Set("Content-Type", file.header.Get("Content-Type")); format == "html" {
		// That page has a policy of its own for its styles and its one script. The sandbox keeps it from the session.
		header.Set("Content-Security-Policy", "sandbox allow-scripts allow-modals; frame-ancestors 'none'")
	} else {
		header.Set("Content-Disposition", file.header.Get("Content-Disposition"))
	}
	_, _ = io.Copy(v.w, file) // the browser has gone
	return nil
}

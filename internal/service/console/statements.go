package console

import (
	"net/url"

	"github.com/jointlot/jointlot/internal/service/sidecar"
)

const statementsPage = home + "statements"

// choice is a value with its name for people.
type choice struct{ Value, Name string }

var statementStates = []choice{
	{"differs", "Figures differ"}, {"awaiting_deliveries", "Waits for your deliveries"},
	{"awaiting_partner", "Waits for the partner"}, {"settled", "Settled"},
}

// statement is a signed period as the pages show it.
type statement struct{ sidecar.StatementSummary }

func (s statement) Name() string { return nameOf(0, s.OwnItem, s.Item) }

func (s statement) URL() string { return agreementPage(s.Agreement) + "/statements/" + s.From.String() }

func (s statement) Period() string { return period(s.From, s.To) }

func (s statement) State() string {
	for _, state := range statementStates {
		if state.Value == s.Status {
			return state.Name
		}
	}
	return s.Status
}

// NeedsAttention reports whether it waits for somebody here.
func (s statement) NeedsAttention() bool {
	return s.Status == "differs" || s.Status == "awaiting_deliveries"
}

func statementsOf(summaries []sidecar.StatementSummary) []statement {
	rows := make([]statement, len(summaries))
	for i, summary := range summaries {
		rows[i] = statement{summary}
	}
	return rows
}

type statementTable struct {
	Rows []statement
	// NamesDeals is set if the rows are of several agreements.
	NamesDeals bool
}

type statementsView struct {
	statementTable
	Pager  cursorPager
	Status string
	States []choice
}

func (v *visit) statements() error {
	view, filter := statementsView{Status: v.r.URL.Query().Get("status"), States: statementStates}, v.cursorQuery()
	if view.Status != "" {
		filter.Set("status", view.Status)
	}
	page, err := get[sidecar.StatementPage](v, "/v1/statements?"+filter.Encode())
	if err != nil {
		return err
	}
	view.statementTable, view.Pager = statementTable{statementsOf(page.Statements), true}, v.cursorPager(page.Next)
	return show(v, frame{Title: "Statements", Tab: "statements"}, "statements", view)
}

// statementsToSee leads to each list of statements that waits for somebody here, unless it is empty.
func (v *visit) statementsToSee() (links []link, err error) {
	for _, list := range []struct{ status, name, remark string }{
		{"differs", "Statements differ", "the partner has signed other figures than yours"},
		{"awaiting_deliveries", "Statements wait for your deliveries", "the partner has signed already"},
	} {
		query := url.Values{"status": {list.status}}.Encode()
		page, err := get[sidecar.StatementPage](v, "/v1/statements?limit=1&"+query)
		if err != nil {
			return nil, err
		} else if len(page.Statements) > 0 {
			links = append(links, link{statementsPage + "?" + query, list.name, list.remark})
		}
	}
	return links, nil
}

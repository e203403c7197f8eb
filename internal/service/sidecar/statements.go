package sidecar

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/nats-io/nats.go"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/settlement"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// StatementSummary is a period that at least one party has signed.
type StatementSummary struct {
	Agreement string          `json:"agreement"`
	Item      string          `json:"item,omitempty" doc:"Missing for a contract."`
	OwnItem   string          `json:"own_item,omitempty"`
	Partner   string          `json:"partner"`
	From      protocol.Day    `json:"from"`
	To        protocol.Day    `json:"to"`
	Status    string          `json:"status" enum:"settled,differs,awaiting_partner,awaiting_deliveries"`
	Currency  solver.Currency `json:"currency,omitempty"`
	// Total is missing while only the partner has signed.
	Total        *solver.Cents `json:"total,omitempty" doc:"What the vendor credits. Below zero, the buyer pays."`
	PartnerTotal *solver.Cents `json:"partner_total,omitempty" doc:"By the partner's statement, until it is settled."`
}

// Statement is a period with its lines.
type Statement struct {
	StatementSummary
	Lines       []protocol.StatementLine `json:"lines" doc:"This party's, or else the partner's."`
	Differences []Difference             `json:"differences,omitempty"`
	Notes       []string                 `json:"notes,omitempty"`
}

// Difference is a line on which the two statements disagree.
type Difference struct {
	Item    string                 `json:"item"`
	Own     protocol.StatementLine `json:"own"`
	Partner protocol.StatementLine `json:"partner"`
}

// summaryOf is for a memo that has an entry.
func (s *sidecar) summaryOf(tx *bolt.Tx, record *caseRecord, m *memoRecord) StatementSummary {
	shown := cmp.Or(m.Own, m.Partner).Statement
	summary := StatementSummary{
		Agreement: record.Case.View.ID, Item: record.Case.View.Item, Partner: s.partnerOf(record),
		From: shown.From, To: shown.To, Currency: shown.Currency, Status: m.status(),
		OwnItem: ownCode(tx, record.Case.View.Item),
	}
	if m.Own != nil {
		summary.Total = &m.Own.Statement.Total
	}
	if m.Partner != nil && !m.Sealed {
		summary.PartnerTotal = &m.Partner.Statement.Total
	}
	return summary
}

// status is "" for a memo that is no statement, or has no entry.
func (m *memoRecord) status() string {
	switch {
	case m.Topic == protocol.EndTopic, m.Own == nil && m.Partner == nil:
		return ""
	case m.Sealed:
		return "settled"
	case m.Own == nil:
		return "awaiting_deliveries"
	case m.Partner == nil, m.IsSealed(): // the second until the coordinator has this party's entry
		return "awaiting_partner"
	}
	return "differs"
}

// statementOf also returns it as rows, which have the signatures if it is settled.
func (s *sidecar) statementOf(tx *bolt.Tx, id string, from protocol.Day) (Statement, []settlement.Row, error) {
	key := memoKey(id, from.String())
	record, err := agreed(tx, id)
	m, _, memoErr := memos.Get(tx, key)
	own, _, ownErr := memoContents.Get(tx, contentKey(key, s.role))
	theirs, _, theirErr := memoContents.Get(tx, contentKey(key, s.role.Other()))
	if err := cmp.Or(err, memoErr, ownErr, theirErr); err != nil {
		return Statement{}, nil, err
	} else if m.status() == "" {
		return Statement{}, nil, huma.Error404NotFound("neither party has signed a statement from that day; " +
			"the agreement's account has the periods that are open")
	}
	shown := cmp.Or(own.Statement, theirs.Statement)
	statement := Statement{StatementSummary: s.summaryOf(tx, record, &m), Lines: shown.Lines}
	heading := settlement.HeadingOf(m.MemoHeader)
	switch statement.Status {
	case "settled":
		heading.BuyerSignature, heading.VendorSignature = m.BuyerEntry.Signature, m.VendorEntry.Signature
	case "differs":
		statement.compare(own.Statement, theirs.Statement)
	case "awaiting_deliveries":
		statement.Notes = []string{"these are the partner's figures; the account says what this party waits for"}
	}
	rows := heading.Rows(shown)
	for i := range rows {
		rows[i].OwnItem = ownCode(tx, rows[i].Item)
	}
	return statement, rows, nil
}

func (s *Statement) compare(own, theirs *protocol.Statement) {
	if own.To != theirs.To {
		s.Notes = append(s.Notes, "the partner's period ends on "+theirs.To.String()+
			"; both must run with the same --settlement-months")
	}
	byItem := map[string]protocol.StatementLine{}
	for _, line := range theirs.Lines {
		byItem[line.Item] = line
	}
	for _, line := range own.Lines {
		if other := byItem[line.Item]; !line.SignsAs(&other) {
			s.Differences = append(s.Differences, Difference{line.Item, line, other})
		}
	}
}

// memoWarnings counts what waits for a person here, or for the coordinator.
func (s *sidecar) memoWarnings() (warnings []string) {
	counts := map[string]int{}
	for _, status := range []string{"differs", "awaiting_deliveries"} {
		counts[status] = statementsThat(status).Size(s.db)
	}
	_ = s.db.View(func(tx *bolt.Tx) error { // fails only once the store is closed
		return scanPrefix(s, tx, endsAsked, "", func(key string, _ bool) error {
			id, _, _ := strings.Cut(key, "\x00")
			if record, _ := agreed(tx, id); record != nil && s.isAskedToEnd(tx, record) {
				counts["end"]++
			}
			return nil
		})
	})
	warn := func(kind, noun, text string) {
		if counts[kind] > 0 {
			warnings = append(warnings, fmt.Sprintf(text, number.Plural(counts[kind], noun)))
		}
	}
	warn("differs", "statement", "the partner has other figures on %s; see jointlot statements --status differs")
	warn("awaiting_deliveries", "statement", "the partner has signed %s for which this party's deliveries are not in")
	warn("end", "agreement", "the partner asks to end %s early; see jointlot agreements ending")
	if problem := s.memoProblem.Load(); problem != nil && errors.Is(*problem, nats.ErrNoResponders) &&
		s.agent.Health().SyncError == nil && (coverages.Size(s.db) > 0 || s.hasUnsentEntry()) {
		warnings = append(warnings, "statements and early ends wait: the coordinator must upgrade, "+
			"with the accounts of its NATS server")
	}
	return warnings
}

func (s *sidecar) hasUnsentEntry() (found bool) {
	_ = s.db.View(func(tx *bolt.Tx) error { // fails only once the store is closed
		return openMemos.ScanPast(tx, "", s.excuse, func(_ string, unsent bool) (bool, error) {
			found = unsent
			return !found, nil
		})
	})
	return found
}

func (s *sidecar) isAskedToEnd(tx *bolt.Tx, record *caseRecord) bool {
	asked := s.endRequestOn(tx, record)
	return asked != nil && asked.By != s.role
}

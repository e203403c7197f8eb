package sidecar

import (
	"encoding/json"
	"time"

	"github.com/rs/zerolog"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/service/webhook"
	"github.com/jointlot/jointlot/internal/settlement"
	"github.com/jointlot/jointlot/solver"
)

// The types of a [NoticeEvent].
const (
	eventEnding       = "agreement.ending"
	eventEnded        = "agreement.ended"
	eventEndRequested = "agreement.end_requested"
	eventEndDeclined  = "agreement.end_declined"
	eventDrifting     = "agreement.drifting"
	eventDiffers      = "statement.differs"
	eventSettled      = "statement.settled"
)

// NoticeEvent is the body of a webhook about an agreement that has been signed.
type NoticeEvent struct {
	Type      string    `json:"type" doc:"agreement. or statement., and what has happened."`
	Timestamp time.Time `json:"timestamp"`
	Data      Notice    `json:"data"`
}

// Notice is the agreement, and what the event's type adds to it.
type Notice struct {
	Deal
	Drifts    []settlement.Drift `json:"drifts,omitempty" doc:"The first 100."`
	Statement *StatementSummary  `json:"statement,omitempty"`
}

// Deal is an agreement as a whole, however many lines it has.
type Deal struct {
	ID          string          `json:"id"`
	Item        string          `json:"item,omitempty" doc:"Missing for a contract."`
	OwnItem     string          `json:"own_item,omitempty"`
	LineCount   int             `json:"line_count,omitempty"`
	Buyer       string          `json:"buyer"`
	Vendor      string          `json:"vendor"`
	SidePayment solver.Cents    `json:"side_payment" doc:"From the vendor, a year."`
	Currency    solver.Currency `json:"currency,omitempty"`
	Status      string          `json:"status" enum:"active,superseded,lapsed,upcoming"`
	ValidFrom   time.Time       `json:"valid_from"`
	ValidUntil  time.Time       `json:"valid_until" doc:"As signed."`
	EndsAt      time.Time       `json:"ends_at" doc:"Sooner, if it is ended early or replaced."`
	Successor   string          `json:"successor,omitempty" doc:"The agreement that renews or replaces it."`
	EndRequest  *EndRequest     `json:"end_request,omitempty" doc:"While only one party has signed an early end."`
}

func (s *sidecar) dealOf(tx *bolt.Tx, record *caseRecord) Deal {
	a, view := record.agreement(), &record.Case.View
	d := Deal{
		ID: view.ID, Item: a.Item, OwnItem: ownCode(tx, a.Item), LineCount: a.LineCount, Buyer: a.Buyer,
		Vendor:      a.Vendor,
		SidePayment: a.SidePayment, Currency: view.Currency, Status: record.status(record.Successor),
		ValidFrom: a.ValidFrom, ValidUntil: a.ValidUntil, EndsAt: record.end(), EndRequest: s.endRequestOn(tx, record),
	}
	if record.Successor != nil {
		d.Successor = record.Successor.ID
	}
	return d
}

// notify tells the webhooks, the log and the metrics. serial sets events of one type on one agreement apart.
func (s *sidecar) notify(tx *bolt.Tx, record *caseRecord, notice Notice, kind, serial string) error {
	notice.Deal = s.dealOf(tx, record)
	tx.OnCommit(func() {
		s.metrics.notices.WithLabelValues(kind).Inc()
		level, text := notice.describe(kind)
		s.Log.WithLevel(level).Str("event", kind).Str("agreement", notice.ID).Str("item", notice.Item).
			Str("partner", s.partnerOf(record)).Msg(text)
	})
	if !s.outbox.Wanted() {
		return nil
	}
	body, err := json.Marshal(NoticeEvent{Type: kind, Timestamp: time.Now().UTC(), Data: notice})
	if err != nil {
		return err
	}
	return s.outbox.Add(tx, webhook.Event{ID: eventID(notice.ID, kind+serial), Negotiation: notice.ID, Body: body})
}

// describe gives no amount, since logs are widely read.
func (n *Notice) describe(kind string) (zerolog.Level, string) {
	switch {
	case kind == eventEnding:
		return zerolog.WarnLevel, "the agreement ends on " + n.EndsAt.Format(time.DateOnly)
	case kind == eventEnded && n.Successor != "":
		return zerolog.InfoLevel, "the agreement has ended, and its renewal has begun"
	case kind == eventEnded:
		return zerolog.WarnLevel, "the agreement has ended, and has not been renewed"
	case kind == eventEndRequested:
		return zerolog.WarnLevel, "the partner asks to end the agreement early"
	case kind == eventEndDeclined:
		return zerolog.WarnLevel, "the partner has declined to end the agreement early"
	case kind == eventDrifting:
		return zerolog.WarnLevel, "deliveries are drifting out of the agreement's tolerance"
	case kind == eventDiffers:
		return zerolog.WarnLevel, "the parties' statements from " + n.Statement.From.String() + " differ"
	}
	return zerolog.InfoLevel, "both parties have signed the statement from " + n.Statement.From.String()
}

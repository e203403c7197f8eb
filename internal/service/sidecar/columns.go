package sidecar

import (
	"cmp"
	"fmt"
	"strconv"
	"time"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/webhook"
	"github.com/jointlot/jointlot/solver"
)

// PartnerColumns are the columns of a list of partners.
func PartnerColumns() []report.Column[Partner] {
	term := func(name, title string, style report.Style, of func(*Partner) float64) report.Column[Partner] {
		return report.Column[Partner]{
			Name: name, Title: title, Style: style,
			Number: func(p *Partner) (float64, bool) { return of(p), of(p) != 0 },
		}
	}
	return []report.Column[Partner]{
		{Name: "name", Title: "Partner", Text: func(p *Partner) string { return p.Name }},
		term("delivery_cost", "Cost of a truck", report.Money, func(p *Partner) float64 { return p.Cost }),
		term("delivery_capacity", "Capacity", report.Quantity, func(p *Partner) float64 { return p.Capacity }),
		term("cycle_step", "Cycle step", report.Count, func(p *Partner) float64 { return float64(p.CycleStep) }),
	}
}

// WebhookColumns are the columns of a list of webhooks.
func WebhookColumns() []report.Column[webhook.Status] {
	type status = webhook.Status
	return []report.Column[status]{
		{Name: "id", Title: "Id", Text: func(s *status) string { return s.ID }},
		{Name: "host", Title: "Host", Text: func(s *status) string { return s.Host }},
		{Name: "state", Title: "State", Text: func(s *status) string { return s.State }},
		{
			Name: "backlog", Title: "Waiting", Style: report.Count,
			Number: func(s *status) (float64, bool) { return float64(s.Backlog), true },
		},
		{Name: "next_event", Title: "Next event", Text: func(s *status) string { return s.NextEvent }},
		{
			Name: "own_secret", Title: "Own secret",
			Text: func(s *status) string { return strconv.FormatBool(s.OwnSecret) },
		},
		{Name: "problem", Title: "Problem", Text: func(s *status) string { return s.Problem }},
		{Name: "retry_at", Title: "Next attempt", Text: func(s *status) string {
			if s.RetryAt.IsZero() {
				return ""
			}
			return s.RetryAt.UTC().Format(time.RFC3339)
		}},
	}
}

// NegotiationColumns are the columns of a list of negotiations.
func NegotiationColumns() []report.Column[Negotiation] {
	return []report.Column[Negotiation]{
		{Name: "id", Title: "Id", Text: func(n *Negotiation) string { return n.ID }},
		{Name: "item", Title: "Item", Text: func(n *Negotiation) string { return n.Item }},
		{Name: "buyer", Title: "Buyer", Text: func(n *Negotiation) string { return n.Buyer }},
		{Name: "vendor", Title: "Vendor", Text: func(n *Negotiation) string { return n.Vendor }},
		{Name: "status", Title: "Status", Text: func(n *Negotiation) string { return string(n.Status) }},
		{
			Name: "shipment_size", Title: "Shipment", Style: report.Quantity,
			Number: func(n *Negotiation) (float64, bool) { return n.ShipmentSize, n.ShipmentSize > 0 },
		},
		centsColumn("side_payment", "Vendor pays", func(n *Negotiation) *solver.Cents { return n.SidePayment }),
		report.OptionalColumn("gain", "Our gain", report.Money, (*Negotiation).Gain),
		{Name: "reason", Title: "Reason", Text: func(n *Negotiation) string { return n.Reason }},
		{
			Name: "line_count", Title: "Lines", Style: report.Count,
			Number: func(n *Negotiation) (float64, bool) { return float64(n.LineCount), n.LineCount > 0 },
		},
		report.OptionalColumn("gain_vs_current", "On today", report.Money, func(n *Negotiation) *float64 {
			return cmp.Or(n.Own, &OwnFigures{}).GainVsCurrent
		}),
		{Name: "currency", Title: "Currency", Text: func(n *Negotiation) string { return string(n.Currency) }},
		{Name: "own_item", Title: "Our code", Text: func(n *Negotiation) string { return n.OwnItem }},
	}
}

// DealColumns are those of rows that each have an agreement as a whole.
func DealColumns[T any](of func(*T) *Deal) []report.Column[T] {
	text := func(name, title string, get func(*Deal) string) report.Column[T] {
		return report.Column[T]{Name: name, Title: title, Text: func(row *T) string { return get(of(row)) }}
	}
	return []report.Column[T]{
		text("id", "Id", func(d *Deal) string { return d.ID }),
		text("item", "Item", (*Deal).subject),
		text("buyer", "Buyer", func(d *Deal) string { return d.Buyer }),
		text("vendor", "Vendor", func(d *Deal) string { return d.Vendor }),
		centsColumn("side_payment", "Vendor pays", func(row *T) *solver.Cents { return &of(row).SidePayment }),
		text("status", "Status", func(d *Deal) string { return d.Status }),
		text("ends_at", "Ends", func(d *Deal) string { return d.EndsAt.Format(time.RFC3339) }),
		text("successor", "Successor", func(d *Deal) string { return d.Successor }),
		text("end_request", "Early end asked", func(d *Deal) string {
			if d.EndRequest == nil {
				return ""
			}
			return fmt.Sprintf("%s by the %s", d.EndRequest.EndsAt.Format(time.RFC3339Nano), d.EndRequest.By)
		}),
	}
}

// AccountColumns add the money to [DealColumns].
func AccountColumns() []report.Column[Account] {
	return append(DealColumns(func(a *Account) *Deal { return &a.Deal }),
		centsColumn("settled", "Settled", func(a *Account) *solver.Cents { return &a.Settled }),
		centsColumn("accrued", "Accrued", func(a *Account) *solver.Cents { return &a.Accrued }),
		report.OptionalColumn("gain", "Our gain", report.Money, func(a *Account) *float64 { return a.Gain }))
}

// StatementColumns are those of a list of statements.
func StatementColumns() []report.Column[StatementSummary] {
	type row = StatementSummary
	return []report.Column[row]{
		{Name: "agreement", Title: "Agreement", Text: func(s *row) string { return s.Agreement }},
		{Name: "item", Title: "Item", Text: func(s *row) string { return s.Item }},
		{Name: "partner", Title: "Partner", Text: func(s *row) string { return s.Partner }},
		{Name: "from", Title: "From", Text: func(s *row) string { return s.From.String() }},
		{Name: "to", Title: "To", Text: func(s *row) string { return s.To.String() }},
		{Name: "status", Title: "Status", Text: func(s *row) string { return s.Status }},
		centsColumn("total", "Vendor credits", func(s *row) *solver.Cents { return s.Total }),
		centsColumn("partner_total", "Partner says", func(s *row) *solver.Cents { return s.PartnerTotal }),
		{Name: "currency", Title: "Currency", Text: func(s *row) string { return string(s.Currency) }},
	}
}

func centsColumn[T any](name, title string, of func(*T) *solver.Cents) report.Column[T] {
	return report.Column[T]{Name: name, Title: title, Number: func(row *T) (float64, bool) {
		return cmp.Or(of(row), new(solver.Cents)).Amount(), of(row) != nil
	}}
}

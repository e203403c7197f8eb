package sidecar

import (
	"strconv"
	"time"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/webhook"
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
		{Name: "side_payment", Title: "Vendor pays", Number: func(n *Negotiation) (float64, bool) {
			if n.SidePayment == nil {
				return 0, false
			}
			return n.SidePayment.Amount(), true
		}},
		{Name: "gain", Title: "Our gain", Number: func(n *Negotiation) (float64, bool) {
			if n.Own == nil || n.Own.Gain == nil {
				return 0, false
			}
			return *n.Own.Gain, true
		}},
		{Name: "reason", Title: "Reason", Text: func(n *Negotiation) string { return n.Reason }},
		{
			Name: "line_count", Title: "Lines", Style: report.Count,
			Number: func(n *Negotiation) (float64, bool) { return float64(n.LineCount), n.LineCount > 0 },
		},
		{Name: "gain_vs_current", Title: "On today", Number: func(n *Negotiation) (float64, bool) {
			if n.Own == nil || n.Own.GainVsCurrent == nil {
				return 0, false
			}
			return *n.Own.GainVsCurrent, true
		}},
		{Name: "currency", Title: "Currency", Text: func(n *Negotiation) string { return string(n.Currency) }},
		{Name: "own_item", Title: "Our code", Text: func(n *Negotiation) string { return n.OwnItem }},
	}
}

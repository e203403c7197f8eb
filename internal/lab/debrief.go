package lab

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// savingFound labels the share of the possible saving that was realised.
const savingFound = "Saving found"

// costSheet lists the figures that a party's sheet has.
func costSheet(sheet protocol.Sheet) report.Sheet {
	side := protocol.Vendor
	if sheet.Buyer != nil {
		side = protocol.Buyer
	}
	rows := [][]string{{"The " + string(side) + "'s figures", "", ""}}
	for _, c := range fieldControls {
		switch given := c.field.On(sheet); {
		case given.Text != "" || math.IsInf(given.Value, 1):
			rows = append(rows, []string{c.Label, given.String(), ""})
		case given.Value != 0:
			rows = append(rows, []string{c.Label, report.AsGiven.Format(given.Value), c.unitAlone()})
		}
	}
	return report.Sheet{Align: "lrl", Rows: rows}
}

func bothSheets(r *result.Result) report.Section {
	return report.Section{
		Title:  "Both sides, revealed",
		Sheets: []report.Sheet{costSheet(r.Input.Sheet(protocol.Buyer)), costSheet(r.Input.Sheet(protocol.Vendor))},
	}
}

func bestDeal(r *result.Result) string {
	least, most := r.PaymentRange()
	return fmt.Sprintf("The best possible deal was shipments of %s, which saves %s a year, "+
		"with a payment from %s to %s.",
		number.Quantity(r.Integrated.ShipmentSize), number.Money(r.Saving), number.Money(least.Amount()),
		number.Money(most.Amount()))
}

func kindName(kind classroom.Kind) string {
	return map[classroom.Kind]string{
		classroom.Direct: "Size and payment", classroom.Mediated: "Payment only", classroom.Reports: "Reported costs",
	}[kind]
}

// studentDebrief tells of the last game, and sets the earlier ones beside it.
func studentDebrief(played []classroom.Played) []report.Section {
	g := &played[len(played)-1].Game
	r := &g.Result
	costs := report.CostChart(r)
	if r.IsDeal() {
		costs.Marks = append(costs.Marks, chart.Mark{
			X: r.ShipmentSize, Label: "Your deal: " + number.Quantity(r.ShipmentSize),
		})
	}
	sections := []report.Section{{
		Title: "Debrief", Lead: []string{bestDeal(r)}, Figures: draw(costs),
		Totals: []report.Total{
			total("Buyer gains", r.BuyerGain), total("Vendor gains", r.VendorGain),
			total("Left on the table", g.LeftOnTable()),
			{Label: savingFound, Value: g.Efficiency(), Style: report.Percent},
		},
	}}
	if len(g.State.Rounds) > 1 {
		sections[0].Figures = append(sections[0].Figures, draw(offersChart(g))...)
	}
	if g.Kind == classroom.Reports {
		sections = append(sections, reportsSection(reportsOf(g)))
	}
	if len(played) > 1 {
		sections = append(sections, report.Section{Title: "Your rounds", Sheets: []report.Sheet{ownRounds(played)}})
	}
	return append(sections, bothSheets(r))
}

// offersChart counts offers, since a round is something else in a class, and says where the size changes.
func offersChart(g *classroom.Game) *chart.Lines {
	lines := report.OffersChart(&g.Result, &g.State)
	lines.XLabel, lines.Caption = "Offer", strings.ReplaceAll(lines.Caption, "each round", "each offer")
	if g.Kind == classroom.Direct {
		lines.Caption += " Where the shipment size changes, the new one is written beside the dot."
	}
	size := func(offer int) string {
		if terms := g.State.Rounds[offer].Terms; len(terms) == 1 {
			return number.Quantity(terms[0].ShipmentSize)
		}
		return "menu"
	}
	// One wild opening would squash all other offers, so the axis ends near the band.
	margin := (lines.Band.To - lines.Band.From) / 2
	low, high := lines.Band.From-margin, lines.Band.To+margin
	for _, series := range lines.Series {
		for i := range series.Points {
			var words []string
			dot := &series.Points[i]
			if offer := int(dot.X); g.Kind == classroom.Direct && (offer == 1 || size(offer) != size(offer-1)) {
				words = append(words, size(offer))
			}
			if dot.Y < low || dot.Y > high {
				words = append(words, "off scale at "+number.Fixed(dot.Y, 0))
				dot.Y = min(max(dot.Y, low), high)
			}
			if len(words) > 0 {
				lines.Labels = append(lines.Labels, chart.Label{At: *dot, Text: strings.Join(words, ", ")})
			}
		}
	}
	return lines
}

// gainsFrom values any terms by both parties' true costs.
func gainsFrom(r *result.Result, terms protocol.Terms) (buyer, vendor float64) {
	moved := r.FromBaseline()
	moved.Integrated = solver.PlanAt(r.Input.Buyer, r.Input.Vendor, terms.ShipmentSize)
	return moved.Gains(terms.SidePayment)
}

func gainOf(r *result.Result, role protocol.Role) float64 {
	if role == protocol.Buyer {
		return r.BuyerGain
	}
	return r.VendorGain
}

func ownRounds(played []classroom.Played) report.Sheet {
	rows := [][]string{{"Round", "Game", "You were", "Partner", "You gained", "Of the possible saving"}}
	for i := range played {
		p := &played[i]
		gain := gainOf(&p.Result, p.Role)
		rows = append(rows, []string{
			strconv.Itoa(p.Round), kindName(p.Kind), string(p.Role), p.Name(p.Role.Other()), number.Money(gain),
			number.Percent(gain / p.Result.Saving),
		})
	}
	return report.Sheet{Align: "rlllrr", Rows: rows}
}

package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// OffersChart plots a negotiation's offers against the range in which both gain.
func OffersChart(r *result.Result, end *protocol.Negotiation) *chart.Lines {
	least, most := r.PaymentRange()
	lines := &chart.Lines{
		Title: "The offers", XLabel: "Round", YLabel: "The vendor pays (a year)", WholeX: true,
		Caption: "The buyer gains above the band's lower edge, and the vendor below its upper edge.",
		Band:    &chart.Band{Name: "Both gain", From: least.Amount(), To: most.Amount(), Horizontal: true},
	}
	series := map[protocol.Role]*chart.Series{
		protocol.Buyer:       {Name: "Buyer asks", Color: chart.Buyer, Dots: true},
		protocol.Vendor:      {Name: "Vendor offers", Color: chart.Vendor, Dots: true},
		protocol.Coordinator: {Name: "Coordinator proposes", Color: chart.Muted, Dots: true, NoLine: true},
	}
	direct := end.Rules.Mode == protocol.Direct
	if direct {
		lines.YLabel, lines.Band.From, lines.Band.To = "The buyer's gain (a year)", 0, r.Saving
		lines.Caption = "Sizes differ, so each round shows what its best package would give the buyer. " +
			"The band reaches to the whole possible saving."
	}
	for number, round := range end.Rounds {
		if len(round.Terms) == 0 {
			continue
		}
		y := round.Terms[0].SidePayment.Amount()
		if direct {
			y = buyerGainFromBest(r, round.Terms)
		}
		series[round.By].Points = append(series[round.By].Points, chart.Point{X: float64(number), Y: y})
	}
	for _, role := range []protocol.Role{protocol.Buyer, protocol.Vendor, protocol.Coordinator} {
		if len(series[role].Points) > 0 {
			lines.Series = append(lines.Series, *series[role])
		}
	}
	if r.Agreement != nil {
		lines.Marks = []chart.Mark{{X: float64(r.Agreement.Round), Label: "Agreed"}}
	}
	return lines
}

// buyerGainFromBest picks the package that costs the two least together.
func buyerGainFromBest(r *result.Result, packages []protocol.Terms) (gain float64) {
	var best solver.Plan
	for i, terms := range packages {
		plan := solver.PlanAt(r.Input.Buyer, r.Input.Vendor, terms.ShipmentSize)
		if i == 0 || plan.TotalCost < best.TotalCost {
			best = plan
			deal := solver.Solution{Independent: r.FromBaseline().Independent, Integrated: plan}
			gain, _ = deal.Gains(terms.SidePayment)
		}
	}
	return gain
}

// describeBargaining adds to a verdict what hard bargaining, delay or lies cost.
func describeBargaining(r *result.Result) (sentences []string) {
	if realised := r.BuyerGain + r.VendorGain; r.Status == protocol.StatusAgreed && r.Saving-realised >= 0.01 {
		sentences = append(sentences, fmt.Sprintf("The deal saves %s, which is %s of what was possible.",
			number.Money(realised), number.Percent(realised/r.Saving)))
	}
	if r.DelayCost > 0 {
		sentences = append(sentences, fmt.Sprintf("Bargaining for %s cost the two %s, once.",
			number.Plural(*r.Rounds, "round"), number.Money(r.DelayCost)))
	}
	m := r.Misreport
	if m == nil {
		return sentences
	}
	var lies []string
	for _, field := range slices.Sorted(maps.Keys(m.Factors)) {
		lies = append(lies, fmt.Sprintf("%s × %v", field, m.Factors[field]))
	}
	together := "lose " + number.Money(m.ChainLoss)
	if !isBelowZero(-m.ChainLoss) {
		together = "gain " + number.Money(-m.ChainLoss)
	}
	liar := "The " + string(m.Liar)
	if m.Liar == result.Both {
		liar = "The parties"
	}
	return append(sentences, fmt.Sprintf("%s reported %s. All figures here are by the true costs.",
		liar, strings.Join(lies, " and ")),
		fmt.Sprintf("Against honest reports, the buyer %s a year, the vendor %s, and both together %s.",
			gainsOrLoses(m.BuyerChange), gainsOrLoses(m.VendorChange), together))
}

var misreportColumn = numbersOf(func(r *result.Result) *result.Misreport { return r.Misreport })

var (
	roundsColumn = resultColumn{Name: "rounds", Title: "Rounds", Style: Count,
		Number: func(r *result.Result) (float64, bool) {
			if r.Rounds == nil {
				return 0, false
			}
			return float64(*r.Rounds), true
		}}
	causeColumn = resultColumn{
		Name: "cause", Title: "Cause", Text: func(r *result.Result) string { return string(r.Cause) },
	}
	delayColumn = figureColumn("delay_cost", "Delay", Money, func(f *result.Figures) float64 {
		return f.DelayCost
	})
	buyerChangeColumn = misreportColumn("misreport_buyer_change", "Buyer's change", Money,
		func(m *result.Misreport) float64 { return m.BuyerChange })
	vendorChangeColumn = misreportColumn("misreport_vendor_change", "Vendor's change", Money,
		func(m *result.Misreport) float64 { return m.VendorChange })
	lostToBothColumn = misreportColumn("misreport_chain_loss", "Lost to both", Money,
		func(m *result.Misreport) float64 { return m.ChainLoss })
)

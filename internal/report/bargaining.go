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
	change := func(who string, amount float64) string {
		if amount < 0 {
			return who + " loses " + number.Money(-amount)
		}
		return who + " gains " + number.Money(amount)
	}
	liar := "The " + string(m.Liar)
	if m.Liar == result.Both {
		liar = "The parties"
	}
	return append(sentences, fmt.Sprintf("%s reported %s. All figures here are by the true costs.",
		liar, strings.Join(lies, " and ")),
		fmt.Sprintf("Against honest reports, %s a year, %s, and %s.", change("the buyer", m.BuyerChange),
			change("the vendor", m.VendorChange), change("the chain", -m.ChainLoss)))
}

func misreportColumn(name, title string, of func(*result.Misreport) float64) resultColumn {
	return resultColumn{Name: name, Title: title, Number: func(r *result.Result) (float64, bool) {
		if r.Misreport == nil {
			return 0, false
		}
		return of(r.Misreport), true
	}}
}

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
	buyerChangeColumn = misreportColumn("misreport_buyer_change", "Buyer's change", func(m *result.Misreport) float64 {
		return m.BuyerChange
	})
	vendorChangeColumn = misreportColumn("misreport_vendor_change",
		"Vendor's change", func(m *result.Misreport) float64 { return m.VendorChange })
	chainLossColumn = misreportColumn("misreport_chain_loss", "Chain's loss", func(m *result.Misreport) float64 {
		return m.ChainLoss
	})
)

// Lies is the results of one party misreporting one field by each of several factors.
type Lies struct {
	Field   string
	Liar    protocol.Role
	Results []result.Result
}

func (l Lies) columns() (factor, liarGain, partnerLoss resultColumn) {
	liarGain, partner := buyerChangeColumn, vendorChangeColumn
	if l.Liar == protocol.Vendor {
		liarGain, partner = partner, liarGain
	}
	liarGain.Name, liarGain.Title = "liar_gain", "Liar's extra"
	partnerLoss = resultColumn{Name: "partner_loss", Title: "Partner's loss",
		Number: func(r *result.Result) (float64, bool) {
			change, present := partner.Number(r)
			return 0 - change, present
		}}
	return titled("Reports ×", variedColumns([]string{"factor"})[0]), liarGain, partnerLoss
}

// Columns say what the liar gains and what the partner and the chain lose, against honest reports.
func (l Lies) Columns() []Column[result.Result] {
	factor, liarGain, partnerLoss := l.columns()
	chainLoss := chainLossColumn
	chainLoss.Name = "chain_loss"
	return []resultColumn{
		itemColumn, factor, statusColumn, sizeColumn, paymentColumn, buyerGainColumn, vendorGainColumn,
		liarGain, partnerLoss, chainLoss,
	}
}

func (l Lies) key() string {
	return fmt.Sprintf("The %s reports %s times the factor. Amounts are per year, by true costs; "+
		"the last three are against honest reports.", l.Liar, l.Field)
}

// String returns the results for a terminal.
func (l Lies) String() string {
	var out strings.Builder
	out.WriteString(Tabulate(l.Columns(), l.Results).String() + "\n")
	paragraph(&out, "  ", l.key())
	return out.String()
}

// Chart shows the first item's results against the size of the lie.
func (l Lies) Chart() *chart.Lines {
	first := Sweep{Fields: []string{"factor"}, Results: l.Results}.groups()[0]
	return &chart.Lines{
		Title: "What the lie changes for " + l.Results[0].Item, XLabel: "Reported " + l.Field + " ÷ true",
		YLabel:  "Change from honesty (a year)",
		Caption: "A cliff is where the lie wrecks the deal.",
		Marks:   []chart.Mark{{X: 1, Label: "The truth"}}, FromZero: true,
		Series: []chart.Series{
			first.series("factor", buyerChangeColumn, chart.Series{Name: "Buyer", Color: chart.Buyer}),
			first.series("factor", vendorChangeColumn, chart.Series{Name: "Vendor", Color: chart.Vendor}),
			first.series("factor", misreportColumn("", "", func(m *result.Misreport) float64 { return -m.ChainLoss }),
				chart.Series{Name: "Total", Color: chart.Total}),
		},
	}
}

// Page returns the results with their chart.
func (l Lies) Page(source string) Page {
	return Page{Title: "Misreporting " + l.Field, Subtitle: "From " + source + ".", Sections: []Section{{
		Lead: []string{l.key()}, Figures: []chart.Figure{l.Chart().Draw(chart.Wide)},
		Sheets: []Sheet{Tabulate(l.Columns(), l.Results)},
	}}}
}

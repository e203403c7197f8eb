package report

import (
	"fmt"
	"strings"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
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

// Columns say what the liar gains and what the partner and both together lose, against honest reports.
func (l Lies) Columns() []Column[result.Result] {
	factor, liarGain, partnerLoss := l.columns()
	lostToBoth := lostToBothColumn
	lostToBoth.Name = "chain_loss"
	return []resultColumn{
		itemColumn, factor, statusColumn, sizeColumn, paymentColumn, buyerGainColumn, vendorGainColumn,
		liarGain, partnerLoss, lostToBoth,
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
	total := misreportColumn("", "", Money, func(m *result.Misreport) float64 { return -m.ChainLoss })
	return &chart.Lines{
		Title: "What the lie changes for " + l.Results[0].Item, XLabel: "Reported " + l.Field + " ÷ true",
		YLabel:  "Change from honesty (a year)",
		Caption: "A cliff is where the lie wrecks the deal.",
		Marks:   []chart.Mark{{X: 1, Label: "The truth"}}, FromZero: true,
		Series: []chart.Series{
			first.series("factor", buyerChangeColumn, chart.Series{Name: "Buyer", Color: chart.Buyer}),
			first.series("factor", vendorChangeColumn, chart.Series{Name: "Vendor", Color: chart.Vendor}),
			first.series("factor", total, chart.Series{Name: "Total", Color: chart.Total}),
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

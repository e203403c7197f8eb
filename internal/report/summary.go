package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
)

// summarizer feeds results to a summary, and reports it at the end.
type summarizer struct {
	summary result.Summary
	finish  func(*result.Summary) error
}

func (s *summarizer) Write(r *result.Result) error {
	s.summary.Add(r)
	return nil
}

func (s *summarizer) Close() error { return s.finish(&s.summary) }

// NewSummary returns a writer that ranks the top items by saving, or all of them
// if top is 0, and totals the whole catalogue.
func NewSummary(out io.Writer, top int) Writer[result.Result] {
	return &summarizer{summary: result.Summary{Keep: top}, finish: func(s *result.Summary) error {
		var text strings.Builder
		ranking := s.Ranking()
		fmt.Fprintf(&text, "%s, ranked by saving. Amounts are per year.\n\n%s", countStatuses(s), rankingSheet(s))
		if hidden := s.Items - len(ranking); hidden > 0 {
			fmt.Fprintf(&text, "  … and %s; --top 0 lists all, and -o writes a file.\n",
				number.Plural(hidden, "more item"))
		}
		text.WriteByte('\n')
		var rows [][]string
		for _, t := range totals(s) {
			rows = append(rows, []string{t.Label, t.Text()})
		}
		grid(&text, "lr", rows)
		describeNoDeals(&text, ranking)
		_, err := io.WriteString(out, text.String())
		return err
	}}
}

func describeNoDeals(out *strings.Builder, ranking []result.Result) {
	heading := "\nNo deal:\n"
	for _, r := range ranking {
		if !r.IsDeal() && r.Figures != nil && r.Saving >= 0.01 {
			out.WriteString(heading)
			heading = ""
			paragraph(out, "  ", r.Item+": "+r.Reason)
		}
	}
}

func countStatuses(s *result.Summary) string {
	var counts []string
	for _, status := range slices.Sorted(maps.Keys(s.ByStatus)) {
		counts = append(counts, number.Fixed(float64(s.ByStatus[status]), 0)+" "+
			strings.ReplaceAll(string(status), "_", " "))
	}
	return fmt.Sprintf("%s (%s)", number.Plural(s.Items, "item"), strings.Join(counts, ", "))
}

func rankingSheet(s *result.Summary) Sheet {
	columns := []resultColumn{
		itemColumn, statusColumn, titled("Own size", independentColumns[planSize]),
		titled("Joint size", integratedColumns[planSize]),
		savingColumn, shareColumn, paymentColumn, discountColumn, buyerGainColumn, vendorGainColumn,
	}
	if s.CurrentItems > 0 {
		columns = append(columns, vsCurrentColumn, buyerVsCurrentColumn, vendorVsCurrentColumn)
	}
	if s.LosingItems > 0 {
		columns = append(columns, loserColumn)
	}
	if slices.ContainsFunc(s.Ranking(), func(r result.Result) bool { return r.Misreport != nil }) {
		columns = append(columns, buyerChangeColumn, vendorChangeColumn, chainLossColumn)
	}
	return Tabulate(columns, s.Ranking())
}

// Total is a headline figure.
type Total struct {
	Label string
	Value float64
	Style Style
}

// Text returns the figure for people.
func (t Total) Text() string { return t.Style.Format(t.Value) }

func totals(s *result.Summary) []Total {
	list := []Total{{"Cost, each on its own", s.IndependentCost, Money}, {"Saving from the deals", s.Saving(), Money}}
	if s.IndependentCost > 0 {
		list = append(list, Total{"Saving as a share of cost", s.Saving() / s.IndependentCost, Percent})
	}
	if missed := s.Possible - s.Saving(); missed >= 0.01*float64(s.Items) {
		list = append(list, Total{"Saving left on the table", missed, Money})
	}
	list = append(list, Total{"Vendor pays the buyer", s.Payments.Amount(), Money},
		Total{"Buyer gains", s.BuyerGain, Money}, Total{"Vendor gains", s.VendorGain, Money})
	if s.CurrentItems > 0 {
		list = append(list, todayTotals(s)...)
	}
	return list
}

package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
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
		fmt.Fprintf(&text, "%s, ranked by saving. Amounts are per year%s.\n\n%s",
			countStatuses(s), inCurrency(onlyCurrency(s)), rankingSheet(s))
		if hidden := s.Items - len(ranking); hidden > 0 {
			fmt.Fprintf(&text, "  … and %s; --top 0 lists all, and -o writes a file.\n",
				number.Plural(hidden, "more item"))
		}
		writeTotals(&text, totals(s))
		if sheet, listed := erpList(ranking); listed {
			text.WriteString("\n" + erpListTitle + ".\n\n" + sheet.String())
		}
		writeList(&text, "No deal", noDeals(ranking))
		writeList(&text, "Notes", notesByItem(ranking))
		_, err := io.WriteString(out, text.String())
		return err
	}}
}

func noDeals(ranking []result.Result) (sentences []string) {
	for _, r := range ranking {
		if !r.IsDeal() && r.Figures != nil && r.Saving >= 0.01 {
			sentences = append(sentences, r.Item+": "+r.Reason)
		}
	}
	return sentences
}

func notesByItem(ranking []result.Result) []string {
	var notes NoteList
	for i := range ranking {
		notes.Add(ranking[i].Item, ranking[i].Notes)
	}
	return notes.Sentences()
}

func countStatuses(s *result.Summary) string {
	var counts []string
	for _, status := range slices.Sorted(maps.Keys(s.ByStatus)) {
		counts = append(counts, number.Fixed(float64(s.ByStatus[status]), 0)+" "+statusText(status))
	}
	return fmt.Sprintf("%s (%s)", number.Plural(s.Items, "item"), strings.Join(counts, ", "))
}

func rankingSheet(s *result.Summary) Sheet {
	columns := []resultColumn{
		itemColumn, statusColumn, titled("Own size", independentColumns[planSize]),
		titled("Joint size", integratedColumns[planSize]),
		savingColumn, shareColumn, paymentColumn, rebateColumn, buyerGainColumn, vendorGainColumn,
	}
	if len(s.Sums) > 1 {
		columns = slices.Insert(columns, 2, wordColumn("", "Currency", func(f *result.Figures) string {
			return string(f.Denomination)
		}))
	}
	if s.CurrentItems > 0 {
		columns = append(columns, vsCurrentColumn, buyerVsCurrentColumn, vendorVsCurrentColumn)
	}
	if s.LosingItems > 0 {
		columns = append(columns, loserColumn)
	}
	if slices.ContainsFunc(s.Ranking(), func(r result.Result) bool { return r.Misreport != nil }) {
		columns = append(columns, buyerChangeColumn, vendorChangeColumn, lostToBothColumn)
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

// onlyCurrency returns the currency of all items, or "" if they have none or several.
func onlyCurrency(s *result.Summary) solver.Currency {
	if len(s.Sums) != 1 {
		return ""
	}
	return s.Sums[0].Currency
}

func inCurrency(c solver.Currency) string {
	if c == "" {
		return ""
	}
	return ", in " + string(c)
}

func totals(s *result.Summary) (list []Total) {
	if len(s.Sums) == 0 {
		return totalsOf(&result.Sums{})
	}
	for _, sums := range s.Sums {
		for _, total := range totalsOf(sums) {
			if len(s.Sums) > 1 {
				total.Label += cmp.Or(inCurrency(sums.Currency), ", with no currency named")
			}
			list = append(list, total)
		}
	}
	if s.CurrentItems > 0 {
		list = append(list, Total{"Items on which a party pays more than today", float64(s.LosingItems), Count})
	}
	return list
}

func totalsOf(s *result.Sums) []Total {
	list := []Total{{"Cost, each on its own", s.BaselineCost, Money}, {"Saving from the deals", s.Saving(), Money}}
	if s.FromToday {
		list[0].Label = "Cost without the deals"
	}
	if s.BaselineCost > 0 {
		list = append(list, Total{"Saving as a share of cost", s.Saving() / s.BaselineCost, Percent})
	}
	if missed := s.Possible - s.Saving(); missed >= 0.01*float64(s.Items) {
		list = append(list, Total{"Saving left on the table", missed, Money})
	}
	list = append(list, Total{"Vendor pays the buyer", s.VendorPays.Amount(), Money})
	if s.BuyerPays > 0 {
		list = append(list, Total{"Buyer pays the vendor", s.BuyerPays.Amount(), Money})
	}
	list = append(list, Total{"Buyer gains", s.BuyerGain, Money}, Total{"Vendor gains", s.VendorGain, Money})
	if s.CurrentItems > 0 {
		list = append(list, todayTotals(s)...)
	}
	return list
}

package report

import (
	"fmt"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/protocol"
)

// NewCatalogueHTML returns a writer of a page about one item or many.
func NewCatalogueHTML(publish Publish, source string) Writer[result.Result] {
	return &summarizer{summary: result.Summary{Keep: mostListed}, finish: func(s *result.Summary) error {
		if s.Items != 1 {
			return publish(cataloguePage(s, source))
		}
		page, err := ItemPage(&s.Ranking()[0], source)
		if err != nil {
			return err
		}
		return publish(page)
	}}
}

// ItemPage is the report on one item.
func ItemPage(r *result.Result, source string) (Page, error) {
	page := Page{Title: "Shipment plan for " + r.Item, Subtitle: fmt.Sprintf("Status: %s. From %s.", r.Status, source)}
	page.Sections = []Section{itemSection(r, "")}
	if r.Figures != nil {
		page.Sections = append(page.Sections, Section{
			Title: "Where the cost comes from, a year", Sheets: []Sheet{components(r)},
		})
	}
	lines, end, err := transcript.Tell(r.Transcript)
	if len(lines) > 0 {
		page.Sections = append(page.Sections, negotiationSection(r, lines, &end))
	}
	return page, err
}

func negotiationSection(r *result.Result, lines []transcript.Line, end *protocol.Negotiation) Section {
	section := Section{Title: "The negotiation", Conversation: lines}
	if len(end.Rounds) > 1 {
		section.Figures = []chart.Figure{OffersChart(r, end).Draw(chart.Wide)}
	}
	return section
}

// Headlines are an item's main figures.
func Headlines(r *result.Result) []Total {
	list := []Total{
		{"Saving a year" + inCurrency(r.Denomination), r.BuyerGain + r.VendorGain, Money},
		{"Of the total cost", r.Share(r.BuyerGain + r.VendorGain), Percent},
		{"Vendor pays a year", r.SidePayment.Amount(), Money},
		{"Buyer gains", r.BuyerGain, Money},
		{"Vendor gains", r.VendorGain, Money},
	}
	if r.SidePayment < 0 {
		list[2] = Total{"Buyer pays a year", -r.SidePayment.Amount(), Money}
	}
	if r.Current != nil && isBelowZero(*r.BuyerGainVsCurrent) {
		list = append(list, Total{"Buyer loses on today", -*r.BuyerGainVsCurrent, Money})
	}
	if r.Current != nil && isBelowZero(*r.VendorGainVsCurrent) {
		list = append(list, Total{"Vendor loses on today", -*r.VendorGainVsCurrent, Money})
	}
	return list
}

func itemSection(r *result.Result, title string) Section {
	if r.Figures == nil {
		return Section{Title: title, Lead: []string{r.Reason}}
	}
	s := Section{
		Title: title, Lead: Verdict(r), Figures: []chart.Figure{CostChart(r).Draw(chart.Wide)},
		Sheets: []Sheet{Plans(r)},
	}
	if HasRange(r) {
		s.Figures = append(s.Figures, SplitChart(r).Draw(chart.Wide))
	}
	if r.IsDeal() {
		s.Totals, s.Sheets = Headlines(r), append(s.Sheets, Gains(r))
	}
	s.Sheets = append(s.Sheets, ForTheERP(r))
	for _, note := range r.Notes {
		s.Notes = append(s.Notes, "Note: "+note+".")
	}
	return s
}

func cataloguePage(s *result.Summary, source string) Page {
	const charted, detailed = 15, 3
	ranking := s.Ranking()
	overview := Section{Title: "In total, a year" + inCurrency(onlyCurrency(s)), Totals: totals(s)}
	shares := chart.Shares{Title: "The largest savings, and how they are split", XLabel: "Gain (a year)"}
	var details []Section
	var unsettled []result.Result
	for i := range ranking {
		r := &ranking[i]
		switch {
		case !r.IsDeal() && (r.Figures == nil || r.Saving >= 0.01):
			unsettled = append(unsettled, *r)
		case r.IsDeal() && len(shares.Bars) < charted:
			shares.Bars = append(shares.Bars, chart.Share{Label: r.Item, Buyer: r.BuyerGain, Vendor: r.VendorGain})
		}
		if r.Figures != nil && i < detailed {
			details = append(details, itemSection(r, fmt.Sprintf("%d. %s", i+1, r.Item)))
		}
	}
	if len(shares.Bars) > 0 && len(s.Sums) == 1 { // two currencies have no common axis
		overview.Figures = []chart.Figure{shares.Draw(chart.Wide), concentrationChart(s).Draw(chart.Wide)}
	}
	sections := []Section{overview}
	if len(unsettled) > 0 {
		sections = append(sections, Section{
			Title:  "Items that need attention",
			Sheets: []Sheet{Tabulate([]resultColumn{itemColumn, statusColumn, reasonColumn}, unsettled)},
		})
	}
	list := Section{Title: "All items, ranked by saving", Sheets: []Sheet{rankingSheet(s)}}
	if hidden := s.Items - len(ranking); hidden > 0 {
		list.Notes = []string{
			fmt.Sprintf("The totals include %s that this page does not list. CSV and XLSX list all.",
				number.Plural(hidden, "more item")),
		}
	}
	list.Notes = append(list.Notes, notesByItem(ranking)...)
	sections = append(sections, list)
	if sheet, listed := erpList(ranking); listed {
		sections = append(sections, Section{Title: erpListTitle, Sheets: []Sheet{sheet}})
	}
	return Page{
		Title: "Shipment plans", Subtitle: fmt.Sprintf("%s. From %s.", countStatuses(s), source),
		Sections: append(sections, details...),
	}
}

func concentrationChart(s *result.Summary) *chart.Lines {
	ranking := s.Ranking()
	series := chart.Series{Color: chart.Total, Points: []chart.Point{{}}}
	sum, stride := 0.0, len(ranking)/200+1
	for i, r := range ranking {
		if r.Figures != nil {
			sum += r.BuyerGain + r.VendorGain
		}
		if i%stride == 0 || i == len(ranking)-1 {
			series.Points = append(series.Points, chart.Point{X: float64(i + 1), Y: sum})
		}
	}
	return &chart.Lines{
		Title: "How many items are worth the trouble", XLabel: "Items, largest saving first",
		YLabel:  "Saving so far (a year)",
		Caption: "Where the curve flattens, further items add little.", Series: []chart.Series{series}, WholeX: true,
	}
}

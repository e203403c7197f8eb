package lab

import (
	"fmt"
	"html/template"
	"io"
	"net/http"
	"strings"

	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
)

type explorePage struct {
	Scenario scenario
	Presets  []preset
	Sections []report.Section
}

func exploreSections(r *result.Result) []report.Section {
	if r.Figures == nil {
		return nil
	}
	main := report.Section{
		Lead: []string{whoPays(r)}, Totals: report.Headlines(r),
		Figures: []chart.Figure{report.CostChart(r).Draw(chart.Responsive)},
	}
	if report.HasRange(r) {
		main.Figures = append(main.Figures, report.SplitChart(r).Draw(chart.Responsive))
	}
	main.Figures = append(main.Figures, report.StockCharts(r, 1, chart.Responsive)...)
	detail := report.Section{Title: "The two plans", Sheets: []report.Sheet{
		report.Plans(r), report.Gains(r), report.ForTheERP(r),
	}}
	for _, note := range r.Notes {
		detail.Notes = append(detail.Notes, "Note: "+note+".")
	}
	return []report.Section{main, detail}
}

// whoPays is the one sentence that a visitor should take away.
func whoPays(r *result.Result) string {
	if r.Current != nil || r.Independent.Purchases != r.Integrated.Purchases {
		return strings.Join(report.Verdict(r), " ") // one sentence would not be the whole truth
	}
	if !r.IsDeal() {
		return "Nobody should pay: the buyer's own choice is already the cheapest for both, to the cent."
	}
	direction := "larger"
	if r.Integrated.ShipmentSize < r.Independent.ShipmentSize {
		direction = "smaller"
	}
	return fmt.Sprintf("The vendor should pay the buyer %s a year to take %s shipments, because they save the vendor "+
		"%s and cost the buyer only %s.",
		number.Money(r.SidePayment.Amount()), direction,
		number.Money(r.Independent.VendorCost-r.Integrated.VendorCost),
		number.Money(r.Integrated.BuyerCost-r.Independent.BuyerCost))
}

func (l *lab) explore(w http.ResponseWriter, r *http.Request) error {
	s := readScenario(r.URL.Query())
	return show(l, w, frame{Title: "Explore", Tab: "explore"}, "explore",
		explorePage{s, presets, exploreSections(&s.Result)}, nil)
}

func (l *lab) explorePanel(w http.ResponseWriter, r *http.Request) error {
	s := readScenario(r.URL.Query())
	return l.writePanel(w, s.Controls, exploreSections(&s.Result))
}

// panel is the answer to a moved slider. With errors there is no HTML.
type panel struct {
	HTML   template.HTML     `json:"html"`
	Errors map[string]string `json:"errors"`
}

func (l *lab) writePanel(w http.ResponseWriter, controls []control, sections []report.Section) (err error) {
	answer := panel{Errors: map[string]string{}}
	for _, c := range controls {
		if c.Error != "" {
			answer.Errors[c.Name] = c.Error
		}
	}
	if len(sections) > 0 {
		if answer.HTML, err = fragment(l, "sections", sections); err != nil {
			return err
		}
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(jsonLine(answer)) // the browser has gone
	return nil
}

const errBadFigures classroom.Refusal = "Some of the figures cannot be used. Explore shows which."

func (l *lab) downloadScenario(w http.ResponseWriter, r *http.Request) error {
	s := readScenario(r.URL.Query())
	if s.Result.Figures == nil {
		return errBadFigures
	}
	w.Header().Set("Content-Type", "application/yaml")
	w.Header().Set("Content-Disposition", `attachment; filename="scenario.yaml"`)
	_, _ = io.WriteString(w, s.yaml()) // the browser has gone
	return nil
}

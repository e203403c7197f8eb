package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/tournament"
	"github.com/jointlot/jointlot/internal/study/transcript"
)

// TournamentColumns are the columns of a tournament.
func TournamentColumns() []Column[tournament.Row] {
	type row = tournament.Row
	number := func(name, title string, style Style, of func(*row) *float64) Column[row] {
		return Column[row]{
			Name: name, Title: title, Style: style, Number: func(r *row) (float64, bool) { return optional(of(r)) },
		}
	}
	return []Column[row]{
		{Name: "buyer_strategy", Title: "Buyer", Text: func(r *row) string { return r.BuyerStrategy }},
		{Name: "vendor_strategy", Title: "Vendor", Text: func(r *row) string { return r.VendorStrategy }},
		number("negotiations", "Played", Count, func(r *row) *float64 { return new(float64(r.Negotiations)) }),
		number("agreement_rate", "Agreed", Percent, func(r *row) *float64 { return r.AgreementRate }),
		number("agreement_rate_ci95", "±", Percent, func(r *row) *float64 { return r.AgreementRateCI95 }),
		number("efficiency", "Efficiency", Percent, func(r *row) *float64 { return r.Efficiency }),
		number("efficiency_ci95", "±", Percent, func(r *row) *float64 { return r.EfficiencyCI95 }),
		number("buyer_share", "Buyer's share", Percent, func(r *row) *float64 { return r.BuyerShare }),
		number("vendor_share", "Vendor's", Percent, func(r *row) *float64 { return r.VendorShare }),
		number("buyer_share_ci95", "±", Percent, func(r *row) *float64 { return r.BuyerShareCI95 }),
		number("mean_rounds", "Rounds", Quantity, func(r *row) *float64 { return r.MeanRounds }),
		number("mean_rounds_ci95", "±", Quantity, func(r *row) *float64 { return r.MeanRoundsCI95 }),
	}
}

// TournamentKey explains the columns.
const TournamentKey = "Efficiency is the saving realised ÷ the saving possible, with no deal as 0. " +
	"Shares are of the deals made. ± is the 95% interval over runs."

// TournamentPage shows the pairs as heat maps, and one negotiation offer by offer.
func TournamentPage(rows []tournament.Row, subtitle string, example *result.Result, exampleTitle string) Page {
	efficiency := chart.Heat{Title: "How much of the possible saving is realised", Caption: "No deal counts as 0."}
	shares := chart.Heat{
		Title:   "The buyer's share of the gains",
		Caption: "Blue favours the buyer and orange the vendor. A dash means that they never agree.",
	}
	var buyers, vendors []string
	for _, row := range rows {
		if !slices.Contains(buyers, row.BuyerStrategy) {
			buyers = append(buyers, row.BuyerStrategy)
		}
		if !slices.Contains(vendors, row.VendorStrategy) {
			vendors = append(vendors, row.VendorStrategy)
		}
		percent := func(x float64) string { return number.Fixed(100*x, 0) + "%" }
		realised, _ := optional(row.Efficiency)
		efficiency.Tiles = append(efficiency.Tiles, chart.Tile{
			Label: percent(realised), Color: chart.Tint(chart.Palette[1], 0.05+0.55*max(realised, 0)),
		})
		tile := chart.Tile{Label: "–", Color: chart.Tint(chart.Muted, 0.15)}
		if share, known := optional(row.BuyerShare); known {
			favoured := chart.Buyer
			if share < 0.5 {
				favoured = chart.Vendor
			}
			tile = chart.Tile{Label: percent(share), Color: chart.Tint(favoured, min(1.2*math.Abs(share-0.5), 0.6))}
		}
		shares.Tiles = append(shares.Tiles, tile)
	}
	overview := Section{}
	for _, heat := range []*chart.Heat{&efficiency, &shares} {
		heat.Rows, heat.Columns, heat.XLabel, heat.YLabel = buyers, vendors, "The vendor's strategy",
			"The buyer's strategy"
		overview.Figures = append(overview.Figures, heat.Draw(chart.Wide))
	}
	page := Page{Title: "Tournament", Subtitle: subtitle, Sections: []Section{overview}}
	if _, end, err := transcript.Tell(example.Transcript); err == nil && example.Figures != nil {
		page.Sections = append(page.Sections, Section{
			Title: fmt.Sprintf("One negotiation: %s, for %s", exampleTitle, example.Item), Lead: Verdict(example),
			Figures: []chart.Figure{OffersChart(example, &end).Draw(chart.Wide)},
		})
	}
	page.Sections = append(page.Sections, Section{
		Title: "Every pair", Sheets: []Sheet{Tabulate(TournamentColumns(), rows)}, Notes: []string{TournamentKey},
	})
	return page
}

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

const (
	pairsKey = "Efficiency is the saving realised ÷ the saving possible, with no deal as 0. " +
		"Shares are of the deals made. ± is the 95% interval over runs."
	rankingKey = "Score is a strategy's own gain ÷ the saving possible, with no deal as 0. " +
		"From equal is how far the shares of its deals are from half each. ± is the 95% interval over runs."
)

// tabulateWithout leaves out some columns, by name.
func tabulateWithout[T any](columns []Column[T], rows []T, names ...string) Sheet {
	return Tabulate(slices.DeleteFunc(columns, func(c Column[T]) bool { return slices.Contains(names, c.Name) }), rows)
}

// idleColumns names those that would say the same in every row.
func idleColumns(ranking []tournament.Standing) (names []string) {
	if !slices.ContainsFunc(ranking, func(s tournament.Standing) bool { return s.Forfeits > 0 }) {
		names = append(names, "forfeits")
	}
	if ranking[0].Role == result.Both {
		names = append(names, "role")
	}
	return names
}

// TournamentText is for a terminal. The ranking comes last, where it stays in view.
func TournamentText(results *tournament.Results, subtitle string) string {
	idle := idleColumns(results.Ranking)
	return fmt.Sprintf("%s\n\n%s\n%s\n%s\n%s", subtitle,
		tabulateWithout(TournamentColumns(), results.Pairs, "split_distance", "split_distance_ci95", "forfeits"),
		Paragraph(pairsKey), tabulateWithout(RankingColumns(), results.Ranking, idle...), Paragraph(rankingKey))
}

// Forfeits has a sentence for each strategy that forfeited.
func Forfeits(ranking []tournament.Standing) (sentences []string) {
	for _, s := range ranking {
		if s.Forfeits > 0 {
			sentences = append(sentences, fmt.Sprintf("%s forfeited %s, first on %s",
				s.Strategy, number.Plural(s.Forfeits, "negotiation"), s.FirstForfeit))
		}
	}
	return sentences
}

// axisNames keeps the end of a long command, which is where two of them differ.
func axisNames(names []string) []string {
	const most = 14
	short := slices.Clone(names)
	for i, name := range names {
		if letters := []rune(name); len(letters) > most {
			short[i] = "…" + string(letters[len(letters)-most+1:])
		}
	}
	return short
}

// TournamentPage shows the ranking, the pairs as heat maps, and one negotiation offer by offer.
func TournamentPage(results *tournament.Results, subtitle string) Page {
	rows, example, idle := results.Pairs, &results.Example, idleColumns(results.Ranking)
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
	overview := Section{Title: "Who does well against whom"}
	for _, heat := range []*chart.Heat{&efficiency, &shares} {
		heat.Rows, heat.Columns, heat.XLabel, heat.YLabel = axisNames(buyers), axisNames(vendors),
			"The vendor's strategy",
			"The buyer's strategy"
		overview.Figures = append(overview.Figures, heat.Draw(chart.Wide))
	}
	page := Page{Title: "Tournament", Subtitle: subtitle, Sections: []Section{{
		Title: "Ranking", Sheets: []Sheet{tabulateWithout(RankingColumns(), results.Ranking, idle...)},
		Notes: append([]string{rankingKey}, Forfeits(results.Ranking)...),
	}, overview}}
	if _, end, err := transcript.Tell(example.Transcript); err == nil && example.Figures != nil {
		page.Sections = append(page.Sections, Section{
			Title: fmt.Sprintf("One negotiation: %s buyer against %s vendor, for %s",
				example.BuyerStrategy, example.VendorStrategy, example.Item),
			Lead:    Verdict(&example.Result),
			Figures: []chart.Figure{OffersChart(&example.Result, &end).Draw(chart.Wide)},
		})
	}
	page.Sections = append(page.Sections, Section{
		Title: "Every pair", Sheets: []Sheet{tabulateWithout(TournamentColumns(), rows, idle...)},
		Notes: []string{pairsKey},
	})
	return page
}

package lab

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/solver"
)

// classDebrief is one round as the teacher shows it, beside the others.
type classDebrief struct {
	Code  string
	Round *classroom.Round
	// Others are the numbers of the other rounds.
	Others []int
	// Before and After surround the paths, which share one legend and one caption.
	Before, After []report.Section
	Paths         []chart.Figure
	PathsLegend   []chart.Key
	PathsCaption  string
}

// tally sums up the games between students. A bot's would say more about the bot.
type tally struct {
	games, withBot []classroom.Game
	deals          int
	// These are means. The gains are shares of the possible saving, which differs between rounds.
	buyer, vendor, left, offers float64
}

func newTally(round *classroom.Round) (t tally) {
	for _, g := range round.Games {
		if g.WithBot {
			t.withBot = append(t.withBot, g)
		} else {
			t.games = append(t.games, g)
		}
	}
	pairs := float64(len(t.games))
	for i := range t.games {
		r := &t.games[i].Result
		t.buyer, t.vendor = t.buyer+r.BuyerGain/r.Saving/pairs, t.vendor+r.VendorGain/r.Saving/pairs
		t.left, t.offers = t.left+t.games[i].LeftOnTable()/pairs, t.offers+float64(*r.Rounds)/pairs
		if r.IsDeal() {
			t.deals++
		}
	}
	return t
}

func newClassDebrief(code string, rounds []classroom.Round, n int) classDebrief {
	d := classDebrief{Code: code, Round: &rounds[n-1]}
	t := newTally(d.Round)
	d.Before = []report.Section{roundSummary(d.Round, &t)}
	if len(rounds) > 1 {
		d.Before = append(d.Before, compareRounds(rounds))
	}
	for _, round := range rounds {
		if round.Number != n {
			d.Others = append(d.Others, round.Number)
		}
	}
	var reports []costReport
	for i := range t.games {
		reports = append(reports, reportsOf(&t.games[i])...)
	}
	if len(reports) > 0 {
		section := reportsSection(reports)
		section.Totals = liarsAgainstHonest(reports)
		d.Before = append(d.Before, section)
	}
	if len(t.games) > 0 {
		d.Before = append(d.Before, report.Section{Title: "The pairs", Sheets: ranked(t.games)})
	}
	if len(t.withBot) > 0 {
		d.After = []report.Section{{
			Title: "Games with the bot", Sheets: ranked(t.withBot),
			Notes: []string{"The class's averages and its charts of deals leave these games out. " +
				"Any latecomer had costs of their own."},
		}}
	}
	d.After = append(d.After, bothSheets(&d.Round.Best))
	d.drawPaths()
	return d
}

func ranked(games []classroom.Game) []report.Sheet {
	games = slices.Clone(games)
	slices.SortStableFunc(games, func(a, b classroom.Game) int { return cmp.Compare(b.Efficiency(), a.Efficiency()) })
	return []report.Sheet{report.Tabulate(gameColumns, games)}
}

func (d *classDebrief) drawPaths() {
	for i := range d.Round.Games {
		g := &d.Round.Games[i]
		if len(g.State.Rounds) < 2 {
			continue
		}
		path := offersChart(g).Draw(chart.Size{Width: 320, Height: 200})
		if len(path.Legend) > len(d.PathsLegend) {
			d.PathsLegend, d.PathsCaption = path.Legend, path.Caption
		}
		path.Title = fmt.Sprintf("Pair %d: %s and %s", g.Number, g.Buyer, g.Vendor)
		path.Legend, path.Caption = nil, transcript.NoDeal(g.Result.Reason)
		if g.Result.IsDeal() {
			path.Caption = "Deal: " + describeTerms(g.Result.Agreement.Terms)
		}
		d.Paths = append(d.Paths, path)
	}
}

func roundSummary(round *classroom.Round, t *tally) report.Section {
	best := &round.Best
	section := report.Section{
		Title: fmt.Sprintf("Debrief of round %d: %s", round.Number, strings.ToLower(kindName(round.Kind))),
		Lead:  []string{bestDeal(best)},
	}
	if len(t.games) == 0 {
		section.Notes = []string{"Every game had the bot in it, so there is nothing to average."}
		return section
	}
	section.Totals = []report.Total{
		{Label: "Pairs of students with a deal", Value: float64(t.deals) / float64(len(t.games)),
			Style: report.Percent},
		{Label: savingFound, Value: t.buyer + t.vendor, Style: report.Percent},
		total("Left on the table, per pair", t.left),
	}
	gains := &chart.Lines{
		Title: "Every deal against the optimum", XLabel: "The buyer's gain (a year)",
		YLabel: "The vendor's gain (a year)", FromZero: true,
		Caption: "A deal on the line found the whole saving. Its distance from the line is money left on the table.",
	}
	costs := report.CostChart(best)
	costs.Title, costs.Caption = "The sizes that they chose", "Each green dot is one deal's total cost."
	deals := chart.Series{Name: "A deal, with its pair's number", Color: chart.Palette[1], Dots: true, NoLine: true}
	sizes := deals
	for i := range t.games {
		r, label := &t.games[i].Result, strconv.Itoa(t.games[i].Number)
		gain := chart.Point{X: r.BuyerGain, Y: r.VendorGain}
		if gains.Labels = append(gains.Labels, chart.Label{At: gain, Text: label}); r.IsDeal() {
			size := chart.Point{X: r.ShipmentSize,
				Y: solver.PlanAt(r.Input.Buyer, r.Input.Vendor, r.ShipmentSize).TotalCost}
			deals.Points, sizes.Points = append(deals.Points, gain), append(sizes.Points, size)
			costs.Labels = append(costs.Labels, chart.Label{At: size, Text: label})
		}
	}
	costs.Series, gains.Series = append(costs.Series, sizes), []chart.Series{
		{Name: "The best possible", Color: chart.Total,
			Points: []chart.Point{{Y: best.Saving}, {X: best.Saving}}}, deals,
	}
	if failed := len(t.games) - t.deals; failed > 0 {
		gains.Series = append(gains.Series, chart.Series{
			Name: "No deal: " + number.Plural(failed, "pair"), Color: chart.Muted, Points: []chart.Point{{}},
			Dots: true, NoLine: true,
		})
	}
	section.Figures = append(draw(gains), draw(costs)...)
	if len(t.withBot) > 0 {
		section.Notes = []string{"This leaves out " + number.Plural(len(t.withBot), "game") + " with the bot."}
	}
	return section
}

func compareRounds(rounds []classroom.Round) report.Section {
	pairings := map[classroom.Pairing]string{
		"": "At random", classroom.SwapRoles: "Roles swapped", classroom.NewPairs: "New pairs",
	}
	bars := &chart.Shares{
		Title: "Who got the saving", XLabel: "Percent of the possible saving",
		Caption: "A whole bar is the saving found. The rest of the possible saving was left on the table.",
	}
	rows := [][]string{{"Round", "Game", "Pairing", "Deals", savingFound, "Buyers' share", "Vendors' share",
		"Offers a pair"}}
	for i := range rounds {
		round, t := &rounds[i], newTally(&rounds[i])
		figures := []string{"", "", "", ""}
		if len(t.games) > 0 {
			figures = []string{
				number.Percent(t.buyer + t.vendor), number.Percent(t.buyer), number.Percent(t.vendor),
				number.Fixed(t.offers, 1),
			}
			bars.Bars = append(bars.Bars, chart.Share{
				Label: fmt.Sprint("Round ", round.Number), Buyer: 100 * t.buyer, Vendor: 100 * t.vendor,
			})
		}
		rows = append(rows, append([]string{
			strconv.Itoa(round.Number), kindName(round.Kind), pairings[round.Pairing],
			fmt.Sprintf("%d of %d", t.deals, len(t.games)),
		}, figures...))
	}
	section := report.Section{
		Title: "The rounds compared", Sheets: []report.Sheet{{Align: "rllrrrrr", Rows: rows}},
		Notes: []string{"Each round had its own costs, so gains are shares of that round's possible saving."},
	}
	if slices.ContainsFunc(bars.Bars, func(bar chart.Share) bool { return min(bar.Buyer, bar.Vendor) < 0 }) {
		bars.Caption += " Where one side lost on average, the bar shows only the other's gain."
	}
	if len(bars.Bars) > 0 {
		section.Figures = []chart.Figure{bars.Draw(chart.Responsive)}
	}
	return section
}

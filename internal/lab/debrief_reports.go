package lab

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
)

// costReport is what one student told the coordinator, and what came of it.
type costReport struct {
	game *classroom.Game
	role protocol.Role
	// lies is empty for a true report.
	lies []string
}

func reportsOf(g *classroom.Game) (reports []costReport) {
	for _, entry := range g.Log {
		if entry.Type != protocol.TypePosition {
			continue
		}
		told, sheet := costReport{game: g, role: entry.By}, g.Result.Input.Sheet(entry.By)
		for _, field := range classroom.Reportable(sheet) {
			// The form shows a true cost to eight digits.
			if cost, truth := g.Reported[field.String()], field.In(sheet); math.Abs(cost/truth-1) > 1e-7 {
				told.lies = append(told.lies, fmt.Sprintf("%s %s, truly %s", controlOf(field).Label,
					report.AsGiven.Format(cost), report.AsGiven.Format(truth)))
			}
		}
		reports = append(reports, told)
	}
	return reports
}

func (r costReport) gain() float64 { return gainOf(&r.game.Result, r.role) }

// change is the gain against what two true reports would have given.
func (r costReport) change() float64 { return r.gain() - gainOf(&r.game.Truthful, r.role) }

func reportsSection(reports []costReport) report.Section {
	rows := [][]string{{"Pair", "Student", "Reported", "Outcome", "Gained", "Against two true reports"}}
	for _, r := range reports {
		rows = append(rows, []string{
			strconv.Itoa(r.game.Number), r.game.Name(r.role) + " (" + string(r.role) + ")",
			cmp.Or(strings.Join(r.lies, "; "), "The truth"), string(r.game.Result.Status), number.Money(r.gain()),
			number.Signed(number.Money(r.change())),
		})
	}
	return report.Section{
		Title: "What was reported", Sheets: []report.Sheet{{Align: "rlllrr", Rows: rows}},
		Notes: []string{"Gains are by the true costs. A buyer's lie also changes the size that it claims it " +
			"would take alone. The vendor measured its gain from that size, so it may have gained less than " +
			"its page said, or lost."},
	}
}

// liarsAgainstHonest averages over those who lied, and over those who did not.
func liarsAgainstHonest(reports []costReport) (totals []report.Total) {
	for i, label := range []string{"Mean gain after a lie", "Mean gain after a true report"} {
		sum, count := 0.0, 0.0
		for _, r := range reports {
			if lied := len(r.lies) > 0; lied == (i == 0) {
				sum, count = sum+r.gain(), count+1
			}
		}
		if i == 0 {
			totals = append(totals, report.Total{Label: "Students who lied", Value: count, Style: report.Count})
		}
		if count > 0 {
			totals = append(totals, total(label, sum/count))
		}
	}
	return totals
}

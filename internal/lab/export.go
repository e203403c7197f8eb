package lab

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/protocol"
)

func gameNumber(
	name, title string, style report.Style, of func(*classroom.Game) float64,
) report.Column[classroom.Game] {
	return report.Column[classroom.Game]{
		Name: name, Title: title, Style: style, Number: func(g *classroom.Game) (float64, bool) { return of(g), true },
	}
}

// gameColumns begin the CSV of games. Scripts rely on their names and places.
var gameColumns = []report.Column[classroom.Game]{
	gameNumber("pair", "Pair", report.Count, func(g *classroom.Game) float64 { return float64(g.Number) }),
	{Name: "buyer", Title: "Buyer", Text: func(g *classroom.Game) string { return g.Buyer }},
	{Name: "vendor", Title: "Vendor", Text: func(g *classroom.Game) string { return g.Vendor }},
	{Name: "status", Title: "Outcome", Text: func(g *classroom.Game) string { return string(g.Result.Status) }},
	gameNumber("rounds", "Offers", report.Count, func(g *classroom.Game) float64 { return float64(*g.Result.Rounds) }),
	gameNumber("shipment_size", "Shipment", report.Quantity, func(g *classroom.Game) float64 {
		return g.Result.ShipmentSize
	}),
	gameNumber("side_payment", "Vendor pays", report.Money, func(g *classroom.Game) float64 {
		return g.Result.SidePayment.Amount()
	}),
	gameNumber("buyer_gain", "Buyer gains", report.Money, func(g *classroom.Game) float64 {
		return g.Result.BuyerGain
	}),
	gameNumber("vendor_gain", "Vendor gains", report.Money, func(g *classroom.Game) float64 {
		return g.Result.VendorGain
	}),
	gameNumber("left_on_table", "Left on the table", report.Money, (*classroom.Game).LeftOnTable),
	gameNumber("efficiency", savingFound, report.Percent, (*classroom.Game).Efficiency),
}

func timeText(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02T15:04:05.000Z")
}

// contextColumns end both files: the round, the game's times, its true figures, and what was reported of them.
func contextColumns() []report.Column[classroom.Game] {
	columns := []report.Column[classroom.Game]{
		gameNumber("class_round", "", report.Count, func(g *classroom.Game) float64 { return float64(g.Round) }),
		{Name: "kind", Text: func(g *classroom.Game) string { return string(g.Kind) }},
		{Name: "with_bot", Text: func(g *classroom.Game) string { return strconv.FormatBool(g.WithBot) }},
		{Name: "started_at", Text: func(g *classroom.Game) string { return timeText(g.State.OpenedAt) }},
		{Name: "ended_at", Text: func(g *classroom.Game) string {
			return timeText(cmp.Or(g.State.Outcome, &protocol.Outcome{}).EndedAt)
		}},
		{Name: "reason", Text: func(g *classroom.Game) string { return g.Result.Reason }},
		gameNumber("best_shipment_size", "", report.Quantity, func(g *classroom.Game) float64 {
			return g.Result.Integrated.ShipmentSize
		}),
		gameNumber("possible_saving", "", report.Money, func(g *classroom.Game) float64 { return g.Result.Saving }),
	}
	for _, c := range fieldControls {
		columns = append(columns, report.Column[classroom.Game]{Name: c.Name, Text: func(g *classroom.Game) string {
			given := c.field.On(protocol.Sheet{Buyer: &g.Result.Input.Buyer, Vendor: &g.Result.Input.Vendor})
			if given.Value == 0 && given.Text == "" && c.Group != string(c.Side) {
				return ""
			}
			return given.String()
		}})
	}
	for _, field := range classroom.Costs {
		columns = append(columns, report.Column[classroom.Game]{
			Name: "reported_" + field.String(), Number: func(g *classroom.Game) (float64, bool) {
				cost, reported := g.Reported[field.String()]
				return cost, reported
			},
		})
	}
	return columns
}

// offerRow is one move, or one package of a menu.
type offerRow struct {
	*classroom.Game
	classroom.Entry
	Move string
	// Package counts from 1. It is 0 for a move with no terms.
	Package               int
	Terms                 protocol.Terms
	BuyerGain, VendorGain float64
}

func offerRows(g *classroom.Game) (rows []offerRow) {
	log := g.Log
	if len(g.State.Rounds) > 0 && len(g.State.Rounds[0].Terms) > 0 { // the coordinator proposes on the last report
		reports := len(slices.DeleteFunc(slices.Clone(log), func(e classroom.Entry) bool {
			return e.Type != protocol.TypePosition
		}))
		proposal := classroom.Entry{At: g.State.OpenedAt, By: protocol.Coordinator, Type: protocol.TypeCounter}
		if reports > 0 {
			proposal.At = log[reports-1].At
		}
		log = slices.Insert(slices.Clone(log), reports, proposal)
	}
	for _, entry := range log {
		row := offerRow{Game: g, Entry: entry, Move: string(entry.Type)}
		var packages []protocol.Terms
		switch entry.Type {
		case protocol.TypePosition:
			rows = append(rows, offerRow{Game: g, Entry: entry, Move: "report"})
		case protocol.TypeReject:
			rows = append(rows, row)
		case protocol.TypeCounter:
			row.Move, packages = "offer", g.State.Rounds[entry.Offer].Terms
		default:
			packages = g.State.Rounds[entry.Offer].Terms
		}
		for i, terms := range packages {
			if entry.Type == protocol.TypeAccept && len(packages) > 1 && terms != g.Result.Agreement.Terms {
				continue
			}
			row.Package, row.Terms = i+1, terms
			row.BuyerGain, row.VendorGain = gainsFrom(&g.Result, terms)
			rows = append(rows, row)
		}
	}
	return rows
}

func offerColumns() []report.Column[offerRow] {
	ofPackage := func(name string, of func(*offerRow) float64) report.Column[offerRow] {
		return report.Column[offerRow]{Name: name,
			Number: func(r *offerRow) (float64, bool) { return of(r), r.Package > 0 }}
	}
	ofGame := func(columns []report.Column[classroom.Game]) (lifted []report.Column[offerRow]) {
		for _, c := range columns {
			column := report.Column[offerRow]{Name: c.Name}
			if c.Text != nil {
				column.Text = func(r *offerRow) string { return c.Text(r.Game) }
			} else {
				column.Number = func(r *offerRow) (float64, bool) { return c.Number(r.Game) }
			}
			lifted = append(lifted, column)
		}
		return lifted
	}
	context := ofGame(contextColumns())
	return slices.Concat(context[:1], ofGame(gameColumns[:4]), []report.Column[offerRow]{
		{Name: "at", Text: func(r *offerRow) string { return timeText(r.At) }},
		{Name: "by", Text: func(r *offerRow) string { return string(r.By) }},
		{Name: "by_bot", Text: func(r *offerRow) string { return strconv.FormatBool(r.Bot) }},
		{Name: "move", Text: func(r *offerRow) string { return r.Move }},
		{Name: "offer", Number: func(r *offerRow) (float64, bool) {
			return float64(r.Offer), r.Type != protocol.TypePosition
		}},
		ofPackage("package", func(r *offerRow) float64 { return float64(r.Package) }),
		ofPackage("shipment_size", func(r *offerRow) float64 { return r.Terms.ShipmentSize }),
		ofPackage("side_payment", func(r *offerRow) float64 { return r.Terms.SidePayment.Amount() }),
		ofPackage("buyer_gain", func(r *offerRow) float64 { return r.BuyerGain }),
		ofPackage("vendor_gain", func(r *offerRow) float64 { return r.VendorGain }),
	}, context[1:])
}

func (l *lab) exportGames(w http.ResponseWriter, r *http.Request) error {
	return l.export(w, r, "", report.NewCSV(w, slices.Concat(gameColumns, contextColumns())))
}

func (l *lab) exportOffers(w http.ResponseWriter, r *http.Request) error {
	return l.export(w, r, "-offers", report.Convert(report.NewCSV(w, offerColumns()), offerRows))
}

// export writes nothing before it knows the teacher, since a CSV writer holds its header back.
func (l *lab) export(
	w http.ResponseWriter, r *http.Request, suffix string, writer report.Writer[classroom.Game],
) error {
	o, err := l.overview(r)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="room-`+o.Code+suffix+`.csv"`)
	for _, round := range o.Rounds() {
		_ = report.WriteAll(writer, round.Games) // fails only if the browser has gone
	}
	_ = writer.Close()
	return nil
}

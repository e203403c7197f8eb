package lab

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// move answers the script with the game's new state, and a plain form with a redirect to it.
func (l *lab) move(w http.ResponseWriter, r *http.Request) error {
	room, secret, err := l.visit(r, seatCookie)
	if err != nil {
		return err
	}
	student, err := room.Student(secret)
	if err != nil {
		return err
	}
	if err := makeMove(r, room, secret, &student); err != nil {
		return l.showGame(w, r, r.PostForm, err)
	}
	if r.Header.Get("Accept") != "application/json" {
		http.Redirect(w, r, "/game/"+room.Code, http.StatusSeeOther)
		return nil
	}
	if student, err = room.Student(secret); err != nil {
		return err
	}
	data, err := l.gameUpdate(r, student)
	if err == nil {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(data) // the browser has gone
	}
	return err
}

func makeMove(r *http.Request, room *classroom.Room, secret string, student *classroom.Student) error {
	if r.ParseForm() != nil || student.View == nil {
		return classroom.ErrNoSuchMove
	}
	// A page that has slept through a change of round must not move in the new game.
	if r.PostForm.Has("class_round") && r.PostForm.Get("class_round") != strconv.Itoa(student.Round) {
		return classroom.Refusal("Not sent: a new round has begun.")
	}
	if r.PostForm.Get("move") == "report" {
		costs, err := readReport(student.Seat.Sheet, r.PostForm)
		if err != nil {
			return err
		}
		return room.Report(secret, costs)
	}
	move, err := readMove(r.PostForm, student.View)
	if err != nil {
		return err
	}
	return room.Move(secret, move)
}

func readMove(form url.Values, view *protocol.View) (move classroom.Move, err error) {
	move.Type = protocol.MessageType(form.Get("move"))
	if move.Offer, err = strconv.Atoi(form.Get("round")); err != nil {
		return move, classroom.ErrNoSuchMove
	}
	index, indexErr := strconv.Atoi(form.Get("package"))
	switch {
	case move.Type == protocol.TypeCounter:
		move.Terms, err = readMenu(form, view)
	case move.Type == protocol.TypeReject, move.Offer != view.Round(): // the room explains the second
	case move.Type == protocol.TypeAccept && indexErr == nil && index >= 0 && index < len(view.Offer()):
		move.Terms = view.Offer()[index : index+1]
	default:
		err = classroom.ErrNoSuchMove
	}
	return move, err
}

// packageRow is one row of the form for an offer, as typed.
type packageRow struct {
	// Number counts from 1.
	Number        int
	Size, Payment string
}

// typedRows returns every row of the form, with empty ones up to menuRows.
func typedRows(form url.Values) []packageRow {
	rows := make([]packageRow, max(len(form["size"]), len(form["payment"]), menuRows))
	for i := range rows {
		rows[i].Number = i + 1
	}
	for i, size := range form["size"] {
		rows[i].Size = strings.TrimSpace(size)
	}
	for i, payment := range form["payment"] {
		rows[i].Payment = strings.TrimSpace(payment)
	}
	return rows
}

// filledRows returns the rows with something in them, or else the first.
func filledRows(form url.Values) []packageRow {
	rows := slices.DeleteFunc(typedRows(form), func(row packageRow) bool { return row.Size+row.Payment == "" })
	if len(rows) == 0 {
		return []packageRow{{Number: 1}}
	}
	return rows
}

// place says which row a text is about, unless the first is the only one.
func (row packageRow) place(rows int) string {
	if rows == 1 && row.Number == 1 {
		return ""
	}
	return fmt.Sprintf("Package %d: ", row.Number)
}

func readMenu(form url.Values, view *protocol.View) (menu []protocol.Terms, err error) {
	rows := filledRows(form)
	for _, row := range rows {
		terms, err := row.terms(view)
		if err == nil && slices.ContainsFunc(menu,
			func(other protocol.Terms) bool { return bySize(terms, other) == 0 }) {
			err = classroom.Refusal("Give each package a size of its own.")
		}
		if err != nil {
			return nil, classroom.Refusal(row.place(len(rows)) + err.Error())
		}
		menu = append(menu, terms)
	}
	return menu, nil
}

func readAmount(text string) (float64, bool) {
	n, err := read.ParseNumber(strings.TrimSpace(text))
	if n.Ambiguous() { // as the page itself writes numbers
		return n.Point, n.Point >= 0
	}
	x, _ := n.Under(read.AnyDecimal)
	return x, err == nil && x >= 0 && x < 1e12 && !n.Percent
}

// terms has the size even if the payment is wrong.
func (row packageRow) terms(view *protocol.View) (terms protocol.Terms, err error) {
	size, sized := readAmount(row.Size)
	if view.Rules.Mode == protocol.Mediated && len(view.Offer()) > 0 {
		size, sized = view.Offer()[0].ShipmentSize, true
	}
	if !sized || size < 1e-6 {
		return terms, classroom.Refusal("Give a shipment size above 0.")
	}
	payment, paid := readAmount(row.Payment)
	terms.ShipmentSize = size
	if terms.SidePayment, err = solver.ToCents(payment); err != nil || !paid {
		return terms, classroom.Refusal("Give a payment of 0 or more, in whole cents.")
	}
	return terms, nil
}

// value says what each package in the form would be worth, as it is typed.
func (l *lab) value(w http.ResponseWriter, r *http.Request) error {
	student, err := l.student(r)
	if err != nil || student.View == nil || len(student.View.Rounds) == 0 {
		return cmp.Or(err, error(errNoPage))
	}
	situation, err := student.Seat.Assess(student.View)
	if err != nil {
		return err
	}
	var lines []string
	rows := filledRows(r.URL.Query())
	for _, row := range rows {
		terms, err := row.terms(student.View)
		text := worth(situation, terms)
		if even, possible := situation.TermsFor(terms.ShipmentSize, 0); err != nil && terms.ShipmentSize == 0 {
			text = err.Error()
		} else if err != nil && possible {
			text = "At this size you break even with a payment of " + number.Money(even.SidePayment.Amount()) + "."
		}
		lines = append(lines, row.place(len(rows))+text)
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(w, strings.Join(lines, "\n")) // the browser has gone
	return nil
}

// reportForm starts from the true costs.
func reportForm(sheet protocol.Sheet, typed url.Values) (form []control) {
	for _, field := range classroom.Reportable(sheet) {
		c, truth := controlOf(field), report.AsGiven.Format(field.In(sheet))
		c.Value, c.Unit = cmp.Or(typed.Get(c.Name), truth), "truly "+truth+" "+c.Unit
		form = append(form, c)
	}
	return form
}

func readReport(sheet protocol.Sheet, form url.Values) (map[items.Field]float64, error) {
	costs := map[items.Field]float64{}
	for _, field := range classroom.Reportable(sheet) {
		cost, readable := readAmount(form.Get(field.String()))
		if !readable {
			return nil, classroom.Refusal(controlOf(field).Label + ": give a number above 0.")
		}
		costs[field] = cost
	}
	return costs, nil
}

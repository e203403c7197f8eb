package lab

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// gamePage is built from a student's view alone, so it cannot show what that lacks.
type gamePage struct {
	classroom.Student
	// Typed is the form's content, to show again beside a refusal.
	Typed url.Values

	Situation          *agent.Situation
	MyTurn, MayCounter bool
	Packages           []offered
	Messages           []transcript.Line
	Costs              report.Sheet
	Curve              chart.Figure
	Outcome            string
	Sections           []report.Section
}

// offered is a package on the table, with what it is worth to the student.
type offered struct {
	protocol.Terms
	Index          int
	Gain           float64
	Possible, Best bool
}

func newGamePage(student classroom.Student, typed url.Values) (page gamePage, err error) {
	page = gamePage{Student: student, Typed: typed}
	view := student.View
	if view == nil {
		return page, nil
	}
	if page.Situation, err = student.Seat.Assess(view); err != nil {
		return page, err
	}
	page.MyTurn, page.MayCounter = view.Turn == student.Role, view.Round() < view.Rules.Rounds
	best, _, _ := page.Situation.BestOffer()
	for i, terms := range view.Offer() {
		gain, allowed := page.Situation.Gain(terms)
		page.Packages = append(page.Packages, offered{
			terms, i, gain, allowed && gain >= 0, terms == best && len(view.Offer()) > 1,
		})
	}
	slices.SortFunc(page.Packages, func(a, b offered) int { return cmp.Compare(a.ShipmentSize, b.ShipmentSize) })
	page.Messages, page.Costs = messages(page.Situation), costSheet(student.Seat.Sheet)
	page.Curve = ownCurve(page.Situation).Draw(chart.Responsive)
	if outcome := view.Outcome; outcome != nil && outcome.Agreement != nil {
		page.Outcome = "Deal: " + describeTerms(page.Situation, outcome.Agreement.Terms)
	} else if outcome != nil {
		page.Outcome = transcript.NoDeal(outcome.Reason)
	}
	if student.Debrief != nil {
		page.Sections = gameDebrief(student.Debrief)
	}
	return page, nil
}

func describeTerms(s *agent.Situation, terms protocol.Terms) string {
	return fmt.Sprintf("shipments of %s, and the vendor pays %s a year. %s",
		number.Quantity(terms.ShipmentSize), number.Money(terms.SidePayment.Amount()), worth(s, terms))
}

func worth(s *agent.Situation, terms protocol.Terms) string {
	switch gain, allowed := s.Gain(terms); {
	case !allowed:
		return "That size is not allowed; the nearest is " +
			number.Quantity(s.View.Shipping.Nearest(terms.ShipmentSize)) + "."
	case gain < 0:
		return "You would lose " + number.Money(-gain) + " a year."
	default:
		return "That is worth " + number.Money(gain) + " a year to you."
	}
}

// messages tells the game so far, newest first.
func messages(s *agent.Situation) []transcript.Line {
	view := s.View
	lines := []transcript.Line{{From: "buyer", To: "vendor",
		Text: fmt.Sprintf("I need %s units a year. On my own I would take shipments of %s.",
			number.Quantity(view.Demand), number.Quantity(view.IndependentShipmentSize))}}
	for i, round := range view.Rounds {
		line := transcript.Line{From: string(round.By), To: string(round.By.Other())}
		switch {
		case len(round.Terms) == 0:
			continue
		case round.By == protocol.Coordinator:
			line.To, line.Text = "both", fmt.Sprintf("Together you can save %s a year. I propose %s",
				number.Money(view.Saving), describeTerms(s, round.Terms[0]))
		case len(round.Terms) == 1:
			line.Text = fmt.Sprintf("Offer %d: %s", i, describeTerms(s, round.Terms[0]))
		default:
			best := slices.MaxFunc(round.Terms, func(a, b protocol.Terms) int {
				first, _ := s.Gain(a)
				second, _ := s.Gain(b)
				return cmp.Compare(first, second)
			})
			line.Text = fmt.Sprintf("Offer %d: any of %d packages. Your best: %s",
				i, len(round.Terms), describeTerms(s, best))
		}
		lines = append(lines, line)
	}
	if view.Round() == 0 && view.SignedBy != "" {
		lines = append(lines, transcript.Line{
			From: string(view.SignedBy), To: string(view.SignedBy.Other()), Text: "I accept the proposal.",
		})
	}
	slices.Reverse(lines)
	return lines
}

func ownCurve(s *agent.Situation) *chart.Lines {
	own := s.View.IndependentShipmentSize
	series, marks := chart.Series{Name: "Your cost", Color: chart.Buyer},
		[]chart.Mark{{X: own, Label: "Without a deal"}}
	if s.Role == protocol.Vendor {
		series.Color = chart.Vendor
	}
	from, to := 0.6*own, 4*own
	if best, _, found := s.BestOffer(); found && s.View.Outcome == nil {
		marks = append(marks, chart.Mark{X: best.ShipmentSize, Label: "Last offer"})
		from, to = min(from, 0.9*best.ShipmentSize), max(to, 1.1*best.ShipmentSize)
	}
	for step := range 121 {
		size := s.View.Shipping.Nearest(from + (to-from)*float64(step)/120)
		cost, _ := s.Cost(size)
		series.Points = append(series.Points, chart.Point{X: size, Y: cost})
	}
	caption, priced := "Before any payment.", s.Trade().PriceBreaks != ""
	if priced {
		caption = "At list prices, before any payment."
	}
	return &chart.Lines{
		Title: "Your cost against shipment size", XLabel: "Shipment size (units)", YLabel: "Cost (a year)",
		Caption: caption, Series: []chart.Series{series}, Marks: marks, FromZero: !priced,
	}
}

func (l *lab) game(w http.ResponseWriter, r *http.Request) error { return l.showGame(w, r, nil, nil) }

func (l *lab) student(r *http.Request) (classroom.Student, error) {
	room, secret, err := l.visit(r, seatCookie)
	if err != nil {
		return classroom.Student{}, err
	}
	return room.Student(secret)
}

func (l *lab) showGame(w http.ResponseWriter, r *http.Request, typed url.Values, refusal error) error {
	student, err := l.student(r)
	if errors.Is(err, classroom.ErrNotYours) && r.Method == http.MethodGet && !student.Solo {
		http.Redirect(w, r, "/join/"+student.Code, http.StatusSeeOther)
		return nil
	} else if err != nil {
		return err
	}
	page, err := newGamePage(student, typed)
	if err != nil {
		return err
	}
	if student.Solo {
		return show(l, w, playFrame, "game", page, refusal)
	}
	return show(l, w, classFrame, "game", page, refusal)
}

func (l *lab) move(w http.ResponseWriter, r *http.Request) error {
	room, secret, err := l.visit(r, seatCookie)
	if err != nil {
		return err
	}
	student, err := room.Student(secret)
	if err != nil {
		return err
	}
	choice, err := readChoice(r, student.View)
	if err == nil {
		err = room.Move(secret, choice)
	}
	if err != nil {
		return l.showGame(w, r, r.PostForm, err)
	}
	http.Redirect(w, r, "/game/"+room.Code, http.StatusSeeOther)
	return nil
}

func readChoice(r *http.Request, view *protocol.View) (choice game.Choice, err error) {
	const unclear = classroom.Refusal("That is not a move in this game.")
	choice.Type = protocol.MessageType(r.PostFormValue("move"))
	if choice.Round, err = strconv.Atoi(r.PostFormValue("round")); err != nil || view == nil {
		return choice, unclear
	}
	index, indexErr := strconv.Atoi(r.PostFormValue("package"))
	switch {
	case choice.Type == protocol.TypeCounter:
		choice.Terms, err = readTerms(r.PostForm, view)
	case choice.Type == protocol.TypeReject, choice.Round != view.Round(): // the room explains the second
	case choice.Type == protocol.TypeAccept && indexErr == nil && index >= 0 && index < len(view.Offer()):
		choice.Terms = view.Offer()[index]
	default:
		err = unclear
	}
	return choice, err
}

func readTerms(form url.Values, view *protocol.View) (terms protocol.Terms, err error) {
	read := func(name string) (float64, bool) {
		n, err := read.ParseNumber(strings.TrimSpace(form.Get(name)))
		if n.Ambiguous() { // as the page itself writes numbers
			return n.Point, true
		}
		x, _ := n.Under(read.AnyDecimal)
		return x, err == nil && x >= 0 && x < 1e12 && !n.Percent
	}
	size, sized := read("size")
	if view.Rules.Mode == protocol.Mediated && len(view.Offer()) > 0 {
		size, sized = view.Offer()[0].ShipmentSize, true
	}
	payment, paid := read("payment")
	if !sized || size < 1e-6 {
		return terms, classroom.Refusal("Give a shipment size above 0.")
	}
	terms.ShipmentSize = size
	if terms.SidePayment, err = solver.ToCents(payment); err != nil || !paid {
		return terms, classroom.Refusal("Give a payment of 0 or more, in whole cents.")
	}
	return terms, nil
}

// value says what the terms in the form would be worth, as they are typed.
func (l *lab) value(w http.ResponseWriter, r *http.Request) error {
	student, err := l.student(r)
	if err != nil || student.View == nil {
		return cmp.Or(err, error(errNoPage))
	}
	situation, err := student.Seat.Assess(student.View)
	if err != nil {
		return err
	}
	terms, err := readTerms(r.URL.Query(), student.View)
	text := worth(situation, terms)
	if even, possible := situation.TermsFor(terms.ShipmentSize, 0); err != nil && possible {
		text = "At this size you break even with a payment of " + number.Money(even.SidePayment.Amount()) + "."
	} else if err != nil && terms.ShipmentSize == 0 {
		text = err.Error()
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(w, text) // the browser has gone
	return nil
}

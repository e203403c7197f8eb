package lab

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/protocol"
)

// menuRows is how many packages the form has room for.
const menuRows = 4

// gamePage is built from a student's view alone, so it cannot show what that lacks.
type gamePage struct {
	classroom.Student
	RoleSheet roleSheet
	// IsNew is set until the student has answered something, and keeps the role sheet unfolded.
	IsNew bool
	// Turn names this turn, so that a browser can keep what is typed for it.
	Turn string

	// Situation is nil until there is something to bargain over.
	Situation          *agent.Situation
	MyTurn, MayCounter bool
	Packages           []offered
	OnlyLosses         bool
	// Rows and Report are the forms, with what was typed if it was refused.
	Rows     []packageRow
	Report   []control
	Messages []message
	Costs    report.Sheet
	Curve    chart.Figure
	Outcome  string
	Sections []report.Section
}

// offered is a package on the table, with what it is worth to the student.
type offered struct {
	protocol.Terms
	Index                   int
	Gain                    float64
	Allowed, Possible, Best bool
}

func (l *lab) newGamePage(student classroom.Student, typed url.Values) (page gamePage, err error) {
	page = gamePage{Student: student}
	view := student.View
	if view == nil {
		return page, nil
	}
	sheet := student.Seat.Sheet
	page.Turn = fmt.Sprint(student.Code, " ", view.OpenedAt.UnixMilli(), " ", view.Round())
	page.Costs = costSheet(sheet)
	if student.MustReport {
		page.Report = reportForm(sheet, typed)
	}
	if len(view.Rounds) > 0 {
		if page.Situation, err = student.Seat.Assess(view); err != nil {
			return page, err
		}
		page.MyTurn, page.MayCounter = view.Turn == student.Role, view.Round() < view.Rules.Rounds
		page.Packages, page.Messages = packagesOffered(page.Situation), messages(page.Situation)
		page.OnlyLosses = len(page.Packages) > 0 &&
			!slices.ContainsFunc(page.Packages, func(p offered) bool { return p.Possible || !p.Allowed })
		page.Rows = typedRows(typed)[:menuRows]
		if page.Curve, err = l.curve(page.Situation, sheet); err != nil {
			return page, err
		}
	}
	page.RoleSheet = newRoleSheet(&student, page.Situation)
	page.IsNew = student.MustReport || student.Kind != classroom.Reports && view.Outcome == nil &&
		view.SignedBy != student.Role && view.Round() < 2
	if view.Outcome != nil {
		page.Outcome = describeOutcome(page.Situation, view.Outcome)
	}
	if student.Debrief != nil {
		page.Sections = studentDebrief(student.Debrief)
	}
	return page, nil
}

func packagesOffered(s *agent.Situation) (packages []offered) {
	best, _, _ := s.BestOffer()
	for i, terms := range s.View.Offer() {
		gain, allowed := s.Gain(terms)
		packages = append(packages, offered{
			Terms: terms, Index: i, Gain: gain, Allowed: allowed, Possible: allowed && gain >= 0,
			Best: terms == best && gain > 0 && len(s.View.Offer()) > 1,
		})
	}
	slices.SortFunc(packages, func(a, b offered) int { return bySize(a.Terms, b.Terms) })
	return packages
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
		join := "/join/" + student.Code
		if secretOf(r, seatCookie) != "" {
			join += "?freed"
		}
		http.Redirect(w, r, join, http.StatusSeeOther)
		return nil
	} else if err != nil {
		return err
	}
	page, err := l.newGamePage(student, typed)
	if err != nil {
		return err
	}
	if student.Solo {
		return show(l, w, playFrame, "game", page, refusal)
	}
	return show(l, w, classFrame, "game", page, refusal)
}

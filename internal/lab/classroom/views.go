package classroom

import (
	"cmp"
	"fmt"
	"time"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Live says when a view is out of date.
type Live struct {
	// Version differs whenever the view does.
	Version string
	// Changed is closed when anything in the room changes.
	Changed <-chan struct{}
}

// Student is all that one student may see. The partner's costs are only in Debrief.
type Student struct {
	Live
	Code, Name, Partner string
	Solo                bool
	// Role is empty while the student waits for the start, and then so is the rest.
	Role     protocol.Role
	Deadline time.Time
	View     *protocol.View
	// Seat holds the student's own sheet, and values offers by it.
	Seat *agent.Seat
	// Debrief is set once a solo game has ended, or the instructor has revealed the class's.
	Debrief *Game
}

// Game is one pair's game, by both parties' costs.
type Game struct {
	Number        int
	Buyer, Vendor string
	Result        result.Result
	State         protocol.Negotiation
}

// Efficiency is the share of the possible saving that the pair realised.
func (g *Game) Efficiency() float64 {
	return (g.Result.BuyerGain + g.Result.VendorGain) / g.Result.Saving
}

// LeftOnTable is the yearly saving that the pair did not realise.
func (g *Game) LeftOnTable() float64 {
	return max(g.Result.Saving-g.Result.BuyerGain-g.Result.VendorGain, 0)
}

func (r *Room) game(number int) Game {
	p, bot := &r.pairs[number], r.botName()
	return Game{
		Number: number + 1, Buyer: cmp.Or(p.BuyerName, bot), Vendor: cmp.Or(p.VendorName, bot),
		Result: p.judged(r.record.Settings), State: p.State,
	}
}

func (r *Room) botName() string { return "the bot (" + r.record.Settings.Bot + ")" }

// Student returns the view of the student with a secret.
func (r *Room) Student(secret string) (Student, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	s, err := r.seatOf(secret)
	view := Student{
		Live: Live{"waiting", r.changed}, Code: r.Code, Name: s.Name, Solo: r.solo, Role: s.Role,
		Deadline: r.record.Deadline,
	}
	if err != nil || s.Role == "" {
		return view, err
	}
	p := &r.pairs[s.Pair]
	view.Version = fmt.Sprint(p.State.Revision, "-", r.record.Revealed)
	view.Partner = cmp.Or(p.nameOf(s.Role.Other()), r.botName())
	view.View, view.Seat = new(p.State.View(s.Role)), p.seat(r.record.Settings, s.Role)
	if r.record.Revealed || r.solo && p.State.Outcome != nil {
		view.Debrief = new(r.game(s.Pair))
	}
	return view, nil
}

// Overview is what the instructor sees.
type Overview struct {
	Live
	Code     string
	Settings Settings
	Students []string
	// Deadline is zero until the start.
	Deadline time.Time
	Revealed bool
	Games    []Game
	// Best is the scenario's optimum.
	Best result.Result
}

// Overview returns the room as the instructor with a secret sees it.
func (r *Room) Overview(secret string) (o Overview, err error) {
	err = r.asHost(secret, func(record roomRecord) error {
		if r.deleted {
			return ErrNoRoom
		}
		o = Overview{
			Code: r.Code, Settings: record.Settings, Deadline: record.Deadline, Revealed: record.Revealed,
			Best: result.Solve(record.Settings.item(), solver.Split{}),
		}
		moves := 0
		for number := range r.pairs {
			o.Games, moves = append(o.Games, r.game(number)), moves+r.pairs[number].State.Revision
		}
		for _, s := range record.Seats {
			o.Students = append(o.Students, s.Name)
		}
		o.Live = Live{hashOf(fmt.Sprint(o.Students, moves, o.Revealed))[:16], r.changed}
		return nil
	})
	return o, err
}

package classroom

import (
	"errors"
	"fmt"
	"time"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
	"github.com/jointlot/jointlot/strategy"
)

// The limits of a game's settings.
const (
	MaxRounds  = 60
	MaxMinutes = 180
)

// Settings are the same for every pair in a room.
type Settings struct {
	Buyer   solver.Buyer  `json:"buyer"`
	Vendor  solver.Vendor `json:"vendor"`
	Mode    protocol.Mode `json:"protocol"`
	Rounds  int           `json:"rounds"`
	Minutes int           `json:"minutes"`
	// Bot is the bot's strategy.
	Bot  string `json:"bot"`
	Seed uint64 `json:"seed"`
}

func (s Settings) item() items.Item {
	return items.Item{Name: "widget", Buyer: s.Buyer, Vendor: s.Vendor}
}

func (s Settings) check() error {
	solution, err := solver.Solve(s.Buyer, s.Vendor)
	if err == nil {
		_, err = solution.SidePayment(solver.Split{})
	}
	_, unknownBot := strategy.Parse(s.Bot, 0)
	switch {
	case err != nil:
		return Refusal("These figures leave nothing to bargain over. Choose a scenario with a saving.")
	case s.Mode != protocol.Mediated && s.Mode != protocol.Direct, unknownBot != nil:
		return Refusal("Choose a kind of game and a strategy from the lists.")
	case s.Rounds < 2 || s.Rounds > MaxRounds:
		return Refusal(fmt.Sprintf("Allow from 2 to %d offers.", MaxRounds))
	case s.Minutes < 1 || s.Minutes > MaxMinutes:
		return Refusal(fmt.Sprintf("Allow from 1 to %d minutes.", MaxMinutes))
	}
	return nil
}

// pair is one game. The bot plays a side that has no name.
type pair struct {
	BuyerName  string               `json:"buyer_name,omitempty"`
	VendorName string               `json:"vendor_name,omitempty"`
	State      protocol.Negotiation `json:"state"`
}

func (p *pair) name(role protocol.Role, name string) {
	if role == protocol.Buyer {
		p.BuyerName = name
	} else {
		p.VendorName = name
	}
}

func (p *pair) nameOf(role protocol.Role) string {
	if role == protocol.Buyer {
		return p.BuyerName
	}
	return p.VendorName
}

func (p *pair) seat(settings Settings, role protocol.Role) *agent.Seat {
	seat := &agent.Seat{
		Side: game.Side(role), Sheet: settings.item().Sheet(role), Policy: agent.Policy{Manual: p.nameOf(role) != ""},
	}
	seat.Policy.Strategy, _ = strategy.Parse(settings.Bot, settings.Seed) // checked when the room was opened
	return seat
}

func (p *pair) open(settings Settings, deadline time.Time) error {
	opening, err := p.seat(settings, protocol.Buyer).Open(protocol.Header{
		ID: "game", Item: settings.item().Name, Buyer: "buyer", Vendor: "vendor",
		Rules: protocol.Rules{
			Mode: settings.Mode, Rounds: settings.Rounds, ValidDays: 365, Deadline: deadline.Truncate(time.Millisecond),
		},
	})
	if err != nil {
		return err
	}
	return p.send(settings, protocol.Buyer, opening)
}

// send applies a message, and then every move that needs no person.
func (p *pair) send(settings Settings, from protocol.Role, message protocol.Message) (err error) {
	for moves := true; moves; {
		event := protocol.Event{From: from, Name: string(from), Message: &message, Unsigned: true}
		if p.State, _, err = protocol.Step(p.State, event, time.Now()); err != nil || p.State.Outcome != nil {
			return err
		}
		from = p.State.Turn()
		message, moves = p.seat(settings, from).Next(new(p.State.View(from)))
	}
	return nil
}

func (p *pair) move(settings Settings, role protocol.Role, choice game.Choice) error {
	view := p.State.View(role)
	if choice.Round != view.Round() || view.Turn != role {
		return Refusal("The game has moved on since you saw it. Here is where it stands.")
	}
	message, err := p.seat(settings, role).Answer(&view, choice.Move())
	if err == nil {
		err = p.send(settings, role, message)
	}
	if refusal, refused := errors.AsType[*protocol.Refusal](err); refused {
		return Refusal("Not sent: " + refusal.Detail + ".")
	} else if errors.Is(err, agent.ErrLoss) {
		return Refusal("Not sent: " + err.Error() + ".")
	}
	return err
}

// expire reports whether the time has ended the game.
func (p *pair) expire(now time.Time) bool {
	before := p.State.Revision
	p.State, _, _ = protocol.Step(p.State, protocol.Event{}, now) // time cannot be refused
	return p.State.Revision != before
}

// judged returns the game by both parties' costs.
func (p *pair) judged(settings Settings) result.Result {
	r := result.Solve(settings.item(), solver.Split{})
	rounds := max(len(p.State.Rounds)-1, 0)
	if p.State.Outcome == nil {
		r.NoDeal(protocol.StatusOpen, "")
		r.Rounds = &rounds
	} else {
		(&game.Setup{}).Judge(&r, p.State.Outcome, rounds)
	}
	return r
}

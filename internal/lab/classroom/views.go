package classroom

import (
	"fmt"
	"slices"
	"time"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
)

// Live says when a view is out of date.
type Live struct {
	// Version differs whenever the view does.
	Version string
	// Changed is closed when the view may have changed.
	Changed <-chan struct{}
}

// Clock is the time of the latest round.
type Clock struct {
	Left   time.Duration
	Paused bool
}

func (record *roomRecord) clock(now time.Time) Clock {
	return Clock{Left: max(record.deadlineAt(now).Sub(now), 0), Paused: !record.PausedAt.IsZero()}
}

// stage differs whenever the round or its clock has been changed.
func (record *roomRecord) stage() string {
	return fmt.Sprint(len(record.Later), record.Deadline.UnixMilli(), record.PausedAt.IsZero(), record.Revealed)
}

// Student is all that one student may see. The partner's costs are only in Debrief.
type Student struct {
	Live
	Code, Name string
	Solo       bool
	// Role is empty while the student waits for a round, and then so is the rest.
	Role    protocol.Role
	Partner string
	// Round counts from 1.
	Round  int
	Kind   Kind
	Clock  Clock
	Demand float64
	// MustReport is set while the coordinator waits for this student's costs.
	MustReport bool
	View       *protocol.View
	// Seat holds the student's own sheet, and values offers by it.
	Seat *agent.Seat
	// Debrief is set once a solo game has ended, or the teacher has revealed the round.
	// It has the student's game of each round, with the latest last.
	Debrief []Played
}

// Played is a game, and the student's side in it.
type Played struct {
	Game
	Role protocol.Role
}

// Student returns the view of the student with a secret.
func (r *Room) Student(secret string) (Student, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	s, err := r.seatOf(secret)
	view := Student{Code: r.Code, Name: s.Name, Solo: r.solo, Role: s.Role}
	if err != nil || s.Role == "" {
		view.Live = Live{"waiting", r.watch(noPair)}
		return view, err
	}
	t := r.record.table(r.pairs[s.Pair], r.now())
	view.Round, view.Kind, view.Clock = t.Round+1, t.settings.Kind, r.record.clock(t.now)
	view.Demand, view.MustReport = t.settings.Buyer.Demand, t.owesReport(s.Role)
	view.Live = Live{fmt.Sprint(r.record.stage(), " ", t.State.Revision, len(t.Left), view.MustReport), r.watch(s.Pair)}
	if view.Partner = t.nameOf(s.Role.Other()); t.isBot(s.Role.Other()) {
		view.Partner = t.settings.botName()
	}
	view.View = new(t.State.View(s.Role))
	view.Seat = &agent.Seat{Side: game.Side(s.Role), Sheet: t.settings.item().Sheet(s.Role)}
	if r.record.Revealed || r.solo && t.State.Outcome != nil {
		view.Debrief = r.playedBy(s)
	}
	return view, nil
}

func (r *Room) playedBy(s seat) (played []Played) {
	first := 0 // of the round's pairs
	for number := range r.pairs[:s.Pair+1] {
		p := &r.pairs[number]
		if p.Round != r.pairs[first].Round {
			first = number
		}
		for _, role := range roles {
			if p.nameOf(role) == s.Name && !p.isBot(role) {
				t := r.record.table(*p, time.Time{})
				played = append(played, Played{t.judged(number - first + 1), role})
			}
		}
	}
	return played
}

// Overview is what the teacher sees.
type Overview struct {
	Live
	Code     string
	Created  time.Time
	Students []string
	// Round counts from 1, and is 0 until the start. The rest is of that round, or else of the first.
	Round    int
	Settings Settings
	Clock    Clock
	Revealed bool
	Pairs    []Progress

	record roomRecord
	pairs  []pair
}

// Progress is where a game stands, with no cost and no gain.
type Progress struct {
	Number int
	Sides  []Side
	Status protocol.Status
	// Turn is empty while reports are awaited, and at the end.
	Turn   protocol.Role
	Offers int
}

// Side is one party of a game.
type Side struct {
	Role              protocol.Role
	Name              string
	IsBot, MustReport bool
}

// Overview returns the room as the teacher with a secret sees it.
func (r *Room) Overview(secret string) (o Overview, err error) {
	err = r.asHost(secret, func(record *roomRecord) error {
		o = Overview{record: *record, pairs: slices.Clone(r.pairs), Live: Live{Changed: r.watch(everyPair)}}
		return nil
	})
	if err != nil {
		return o, err
	}
	record, latest := &o.record, len(o.record.Later)
	o.Code, o.Created, o.Revealed = r.Code, record.Created, record.Revealed
	o.Settings, o.Clock = record.settingsOf(latest), record.clock(r.now())
	for _, s := range record.Seats {
		o.Students = append(o.Students, s.Name)
	}
	moves := 0
	for _, p := range o.pairs {
		if p.Round == latest {
			t := record.table(p, time.Time{})
			o.Round, o.Pairs = latest+1, append(o.Pairs, t.progress(len(o.Pairs)+1))
			moves += p.State.Revision + len(p.Log)
		}
	}
	o.Version = hashOf(fmt.Sprint(o.Students, moves, record.stage()))[:16]
	return o, nil
}

func (t *table) progress(number int) Progress {
	progress := Progress{Number: number, Status: t.State.Status(), Offers: t.offers()}
	for _, role := range roles {
		progress.Sides = append(progress.Sides, Side{role, t.player(role), t.isBot(role), t.owesReport(role)})
	}
	if len(t.State.Rounds) > 0 {
		progress.Turn = t.State.Turn()
	}
	return progress
}

package classroom

import (
	"cmp"
	"sync"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/protocol"
)

// pendingMove is a student's move that waits to be made and stored.
type pendingMove struct {
	secret string
	make   func(*table, protocol.Role) error
	done   chan error
}

// moveQueue lets all the moves that arrive during one write to disk share the next.
type moveQueue struct {
	mu      sync.Mutex
	waiting []pendingMove
	// writer holds a token while some caller makes the waiting moves.
	writer chan struct{}
}

// Move makes a student's move, and the bot's answer if that is the partner.
func (r *Room) Move(secret string, move Move) error {
	return r.play(secret, func(t *table, role protocol.Role) error { return t.move(role, move) })
}

// Report tells the coordinator a student's costs. It proposes once it has both parties'.
func (r *Room) Report(secret string, costs map[items.Field]float64) error {
	return r.play(secret, func(t *table, role protocol.Role) error { return t.report(role, costs) })
}

func (r *Room) play(secret string, move func(*table, protocol.Role) error) error {
	q, done := &r.moves, make(chan error, 1)
	q.mu.Lock()
	q.waiting = append(q.waiting, pendingMove{secret, move, done})
	q.mu.Unlock()
	select {
	case err := <-done:
		return err
	case q.writer <- struct{}{}:
	}
	defer func() { <-q.writer }()
	q.mu.Lock()
	group := q.waiting
	q.waiting = nil
	q.mu.Unlock()
	r.playGroup(group)
	return <-done
}

func (r *Room) playGroup(group []pendingMove) {
	r.mu.Lock()
	defer r.mu.Unlock()
	changed, refusals := map[int]pair{}, make([]error, len(group))
	for i, move := range group {
		refusals[i] = r.try(move, changed)
	}
	err := r.commit(nil, changed)
	for i, move := range group {
		move.done <- cmp.Or(refusals[i], err)
	}
}

// try makes a move on top of the changes so far, and adds it to them.
func (r *Room) try(move pendingMove, changed map[int]pair) error {
	s, err := r.seatOf(move.secret)
	switch {
	case err != nil:
		return err
	case s.Role == "":
		return Refusal("The game has not started.")
	case !r.record.PausedAt.IsZero():
		return Refusal("Not sent: your teacher has paused the game.")
	}
	p, movedAlready := changed[s.Pair]
	if !movedAlready {
		p = r.pairs[s.Pair]
	}
	t := r.record.table(p, r.now())
	if err := move.make(&t, s.Role); err != nil {
		return err
	}
	changed[s.Pair] = t.pair
	return nil
}

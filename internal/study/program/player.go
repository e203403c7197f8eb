package program

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"sync"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
)

// mostQuestions is how often a program may ask for values before each move.
const mostQuestions = 1000

// player is a program in one negotiation.
type player struct {
	program  *Program
	briefing game.Briefing
	ctx      context.Context
	stop     context.CancelFunc

	// moving guards the rest, since Finish may come in the middle of a move.
	moving  sync.Mutex
	process *process
	forfeit error
}

// Decide implements [agent.Strategy].
func (p *player) Decide(s *agent.Situation) agent.Move {
	p.moving.Lock()
	defer p.moving.Unlock()
	move, err := p.ask(s)
	if err == nil {
		return move
	}
	if p.ctx.Err() == nil {
		p.forfeit = fmt.Errorf("in round %d its program %w", s.View.Round(), err)
	}
	p.release()
	return agent.Reject("its program failed") // the cause may quote its costs, and the partner reads this
}

func (p *player) ask(s *agent.Situation) (move agent.Move, err error) {
	if err := p.ctx.Err(); err != nil {
		return move, err
	}
	first := p.process == nil
	if first {
		if p.process, err = start(p.program.words, p.program.Log); err != nil {
			return move, err
		}
	}
	limit := p.program.MoveTime
	ctx, cancel := context.WithTimeoutCause(p.ctx, limit,
		fmt.Errorf("made no move within %s; is it stuck, or is its output not flushed?", limit))
	defer cancel()
	defer context.AfterFunc(ctx, p.process.abort)()
	if first {
		err = tell(p, newOpening(s, p.briefing))
	}
	if err := cmp.Or(err, tell(p, newTurn(s))); err != nil {
		return move, err
	}
	for range mostQuestions + 1 {
		line, err := p.process.receive(ctx)
		if err != nil {
			return move, err
		}
		a, err := readAnswer(line)
		if err != nil {
			return move, err
		}
		if a.Type != typeValue {
			return a.move(s)
		}
		reply, err := a.values(s)
		if err := cmp.Or(err, tell(p, reply)); err != nil {
			return move, err
		}
	}
	return move, fmt.Errorf("flooded its output with more than %d questions in one turn", mostQuestions)
}

func tell[M opening | turn | values](p *player, message M) error {
	line, err := json.Marshal(message)
	if err == nil && !p.process.send(line) {
		err = fmt.Errorf("did not read its input within %s", p.program.MoveTime)
	}
	return err
}

// Finish implements [game.Outsider].
func (p *player) Finish(outcome *protocol.Outcome) error {
	p.stop()
	p.moving.Lock()
	defer p.moving.Unlock()
	if p.process != nil && outcome != nil {
		if line, err := json.Marshal(newEnding(outcome)); err == nil {
			p.process.dismiss(line)
		}
	}
	p.release()
	return p.forfeit
}

func (p *player) release() {
	if p.stop(); p.process != nil {
		p.process.close()
		p.process = nil
	}
}

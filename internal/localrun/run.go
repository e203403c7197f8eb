package localrun

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/service/broker"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
)

// Config describes a run.
type Config struct {
	Setup game.Setup
	// Timeout is the time from each opening to its deadline.
	Timeout time.Duration
	// Ask gets the moves of a party whose strategy is human.
	Ask func(*agent.Seat, *protocol.View) game.Choice
	// Trace asks for each negotiation's transcript.
	Trace bool
	// Stderr takes the children's logs, from several goroutines.
	Stderr io.Writer
	Log    zerolog.Logger
}

var roles = []protocol.Role{protocol.Coordinator, protocol.Buyer, protocol.Vendor}

// Run is a server and three processes. Close it to remove every trace of them.
type Run struct {
	config    Config
	scratch   string
	server    *broker.Server
	processes map[protocol.Role]*process
	alive     map[protocol.Role]bool
	inbox     chan news
	stopping  bool

	// byID holds the negotiations that are under way.
	byID map[string]*negotiation
	// fault says why no more negotiations are opened.
	fault string
	// lostCoordinator is set if the fault lies with the coordinator.
	lostCoordinator bool
}

// Start starts the server and the processes, and waits until they are ready or
// one of them has failed. In that case every negotiation will end as expired.
func Start(ctx context.Context, config Config) (*Run, error) {
	scratch, err := filepath.Abs(filepath.Join(os.TempDir(), "jointlot-"+rand.Text()))
	if err != nil {
		return nil, err
	}
	r := &Run{
		config: config, scratch: scratch, inbox: make(chan news, maxReports),
		processes: map[protocol.Role]*process{}, alive: map[protocol.Role]bool{}, byID: map[string]*negotiation{},
	}
	if err := r.start(); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	if err := r.awaitReady(ctx); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func (r *Run) start() error {
	var (
		identities []folder.Identity
		cards      []folder.Card
	)
	for _, role := range roles {
		p, err := spawn(role, r.scratch, r.config.Stderr, r.inbox)
		if err != nil {
			return err
		}
		r.processes[role], r.alive[role] = p, true
		id, err := folder.NewIdentity(string(role), role)
		if err != nil {
			return err
		}
		card, err := id.Card()
		if err != nil {
			return err
		}
		identities, cards = append(identities, id), append(cards, card)
	}
	if err := store.MakePrivateDir(r.scratch); err != nil {
		return fmt.Errorf("make a temporary folder for the ledger: %w", err)
	}
	var err error
	r.server, err = broker.Start(broker.Config{
		Listen: "127.0.0.1:0", StoreDir: r.scratch, Members: cards, Log: r.config.Log,
	})
	if err != nil {
		return err
	}
	for _, id := range identities {
		r.processes[id.Role].orders <- order{Setup: &setup{
			Address: r.server.Address(), Identity: id, Parties: cards[1:],
			Stance: r.stance(id.Role), Trace: r.config.Trace, LogLevel: r.config.Log.GetLevel(),
		}}
	}
	return nil
}

func (r *Run) stance(role protocol.Role) game.Stance {
	if role == protocol.Coordinator {
		return game.Stance{}
	}
	stance := r.config.Setup.Stance(role)
	if r.config.Setup.Outsiders[stance.Strategy] != nil {
		// The parent runs programs, as it asks people, so that a slow one holds up none of the agent's other work.
		stance.Strategy = game.Human
	}
	return stance
}

func (r *Run) awaitReady(ctx context.Context) error {
	// Even a timeout of a millisecond is meant for the negotiation, not for starting up.
	timeout := time.After(min(max(r.config.Timeout, 5*time.Second), time.Minute))
	ready := map[protocol.Role]bool{}
	for len(ready) < len(roles) && r.fault == "" {
		select {
		case n := <-r.inbox:
			if n.Ready {
				ready[n.from] = true
			}
			r.take(n)
		case <-timeout:
			for _, role := range roles {
				if !ready[role] {
					r.fail(role, fmt.Sprintf("the %s's process did not start in time", role))
				}
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// Address returns where the NATS server listens.
func (r *Run) Address() string { return r.server.Address() }

// PID returns the id of a role's process.
func (r *Run) PID(role protocol.Role) int { return r.processes[role].command.Process.Pid }

func (r *Run) fail(culprit protocol.Role, reason string) {
	if r.fault == "" {
		r.fault, r.lostCoordinator = reason, culprit == protocol.Coordinator
	}
}

// stopProcesses returns once all three have exited and their last reports are in. It names those that had to be killed.
func (r *Run) stopProcesses() (deaf []protocol.Role) {
	if r.stopping {
		return nil
	}
	r.stopping = true
	for _, p := range r.processes {
		p.orders <- order{Stop: true}
		close(p.orders)
	}
	patience := time.After(2 * time.Second)
	for len(r.alive) > 0 {
		select {
		case n := <-r.inbox:
			r.take(n)
		case <-patience:
			for _, role := range roles {
				if r.alive[role] {
					deaf = append(deaf, role)
					_ = r.processes[role].command.Process.Kill() // it may have exited this instant
				}
			}
		}
	}
	return deaf
}

// Close stops the processes and the server, and removes the ledger.
func (r *Run) Close() error {
	for _, n := range r.byID {
		n.dismiss(nil)
	}
	r.stopProcesses()
	if r.server != nil {
		r.server.Close()
	}
	return os.RemoveAll(r.scratch)
}

package localrun

import (
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/signal"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/service/broker"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/protocol"
)

// Serve is the whole life of a child process.
func Serve(orders io.Reader, reports io.Writer, log zerolog.Logger) error {
	// A terminal signals the whole group. The parent decides when children stop,
	// and if it dies they must live long enough to clean up.
	// The signals are caught and dropped, because on Windows an ignored Ctrl-C still ends the process.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGHUP, syscall.SIGPIPE)

	c := &child{reports: json.NewEncoder(reports), log: log, tasks: make(chan *task, maxWindow)}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	terminated, release := signal.NotifyContext(ctx, syscall.SIGTERM)
	defer release()

	setups := make(chan *setup, 1)
	go func() {
		defer stop()
		c.obey(orders, setups)
	}()
	var err error
	select {
	case s := <-setups:
		err = c.play(terminated, s)
	case <-terminated.Done():
	}
	select {
	case <-terminated.Done():
		return nil
	case <-time.After(250 * time.Millisecond): // the error may be the parent's death, which obey is about to see
		return err
	}
}

type child struct {
	*setup
	log   zerolog.Logger
	tasks chan *task

	reporting sync.Mutex
	reports   *json.Encoder
}

// obey reads orders until the parent says stop or is gone.
func (c *child) obey(orders io.Reader, setups chan<- *setup) {
	var scratch string
	for decoder := gob.NewDecoder(orders); ; {
		var o order
		switch err := decoder.Decode(&o); {
		case err != nil:
			if scratch != "" {
				_ = os.RemoveAll(scratch) // its siblings do the same, and nobody is left to tell
			}
			return
		case o.Stop:
			return
		case o.Scratch != "":
			scratch = o.Scratch
		case o.Setup != nil:
			setups <- o.Setup
		case o.Task != nil:
			c.tasks <- o.Task
		}
	}
}

func (c *child) report(r report) {
	c.reporting.Lock()
	defer c.reporting.Unlock()
	_ = c.reports.Encode(r) // fails only when the parent is gone, which obey notices
}

func (c *child) play(ctx context.Context, s *setup) error {
	c.setup = s
	c.log = c.log.Level(s.LogLevel).With().Str("role", string(s.Identity.Role)).Int("pid", os.Getpid()).Logger()
	conn, err := broker.Connect(s.Address, s.Identity, c.log, nats.NoReconnect(), nats.RetryOnFailedConnect(false),
		nats.Timeout(time.Minute))
	if err != nil {
		return err
	}
	defer conn.Close()
	// Closing the connection ends any call that would keep this process waiting.
	defer context.AfterFunc(ctx, conn.Close)()
	if s.Identity.Role == protocol.Coordinator {
		return c.coordinate(ctx, conn.Conn)
	}
	return c.negotiate(ctx, conn.Conn)
}

func (c *child) party(name string) (folder.Card, bool) {
	i := slices.IndexFunc(c.Parties, func(card folder.Card) bool { return card.Name == name })
	if i < 0 {
		return folder.Card{}, false
	}
	return c.Parties[i], true
}

func (c *child) coordinate(ctx context.Context, conn *nats.Conn) error {
	mediator, err := coordinator.Start(ctx, conn, coordinator.Config{
		Log: c.log,
		Members: func(name string) (coordinator.Member, bool) {
			card, found := c.party(name)
			return coordinator.Member{Role: card.Role, Key: card.SigningKey}, found
		},
		OnStep: func(step coordinator.Step) {
			r := report{ID: step.After.ID, Outcome: step.After.Outcome, Rounds: len(step.After.Rounds) - 1}
			if c.Trace {
				r.Entry = &transcript.Entry{At: step.At, Event: step.Event, Parts: step.Event.Parts}
			}
			if r.Entry != nil || r.Outcome != nil || step.After.Revision == 1 {
				c.report(r)
			}
		},
	})
	if err != nil {
		return errors.Join(errors.New("the coordinator could not start"), err)
	}
	defer mediator.Close()
	c.report(report{Ready: true})
	<-ctx.Done()
	return nil
}

package broker

import (
	"crypto/tls"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/internal/service/folder"
)

// Conn is a connection to NATS that knows why it is down.
type Conn struct {
	*nats.Conn
	lastFailure atomic.Pointer[error]
}

// Problem returns nil while the connection is up, and otherwise why it is not.
func (c *Conn) Problem() error {
	if c.IsConnected() {
		return nil
	}
	failure := c.lastFailure.Load()
	switch {
	case failure == nil:
		return errors.New("not connected to NATS yet")
	case errors.Is(*failure, nats.ErrAuthorization):
		return errors.New("NATS refuses the login: this member's card is not enrolled with the coordinator")
	}
	return fmt.Errorf("cannot connect to NATS: %w", explain(*failure))
}

// explain adds the next step to a refused certificate.
func explain(failure error) error {
	if _, refused := errors.AsType[*tls.CertificateVerificationError](failure); refused {
		return fmt.Errorf("%w; if the coordinator has a new certificate, ask for its invitation, "+
			"and take it with \"jointlot init --join --keep\"", failure)
	}
	return failure
}

// Connect logs in to NATS as id, and keeps reconnecting for as long as it takes.
// The connection may not be up yet when Connect returns.
func Connect(address string, id folder.Identity, log zerolog.Logger, extra ...nats.Option) (*Conn, error) {
	card, err := id.Card()
	if err != nil {
		return nil, err
	}
	keys, err := id.NATSKeys()
	if err != nil {
		return nil, err
	}
	// A cause such as a missing enrolment is worth repeating, but not four times a second.
	seldom := log.Sample(&zerolog.BurstSampler{Burst: 1, Period: 10 * time.Second})
	c := &Conn{}
	options := []nats.Option{
		nats.Name("jointlot " + id.Name),
		nats.Nkey(card.NATSKey, keys.Sign),
		nats.RetryOnFailedConnect(true),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(), // a party may start before it is enrolled
		nats.ReconnectWait(250 * time.Millisecond),
		nats.PingInterval(5 * time.Second),
		// Callers retry by themselves; a buffer would replay stale requests.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				c.lastFailure.Store(&err)
				log.Warn().Err(err).Msg("lost the connection to NATS")
			}
		}),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info().Msg("connected to NATS") }),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) {
			c.lastFailure.Store(&err)
			seldom.Warn().Err(explain(err)).Msg("cannot connect to NATS; trying again")
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			seldom.Warn().Err(err).Msg("NATS reported an error")
		}),
	}
	c.Conn, err = nats.Connect(address, append(options, extra...)...)
	return c, err
}

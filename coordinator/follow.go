package coordinator

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/jointlot/jointlot/protocol"
)

// follow reports every negotiation that may still be open, and every write from
// then on, until ctx ends.
func (l *ledger) follow(ctx context.Context, note func(listing)) error {
	// A handle of its own, because a stream's handle is not safe to refresh while others use it.
	stream, err := l.js.Stream(ctx, streamName)
	if err != nil {
		return err
	}
	consumer, err := stream.OrderedConsumer(ctx, skipHistory(ctx, stream))
	if err != nil {
		return err
	}
	following, err := consumer.Consume(func(msg jetstream.Msg) {
		k, isRecord := keyOf(msg.Subject())
		meta, err := msg.Metadata()
		if err != nil || !isRecord {
			return
		}
		// An ended negotiation has no such header, and so gets the zero time.
		deadline, _ := time.Parse(time.RFC3339Nano, msg.Headers().Get(openUntilHeader))
		note(listing{
			key: k, sequence: meta.Sequence.Stream,
			deadline: deadline, opener: msg.Headers().Get(openedByHeader),
		})
	})
	if err != nil {
		return err
	}
	defer following.Stop()
	select {
	case <-ctx.Done():
		return nil
	case <-following.Closed():
		return errors.New("the consumer closed")
	}
}

// skipHistory starts where the last write says that the settled part ends. If it
// does not say, as after a restore, only what is too old to be open is skipped.
func skipHistory(ctx context.Context, stream jetstream.Stream) jetstream.OrderedConsumerConfig {
	config, state := jetstream.OrderedConsumerConfig{HeadersOnly: true}, stream.CachedInfo().State
	if state.Msgs == 0 {
		return config
	}
	if last, err := stream.GetMsg(ctx, state.LastSeq); err == nil {
		if settled, err := strconv.ParseUint(last.Header.Get(settledHeader), 10, 64); err == nil {
			config.DeliverPolicy, config.OptStartSeq = jetstream.DeliverByStartSequencePolicy, settled
			return config
		}
	}
	config.DeliverPolicy, config.OptStartTime = jetstream.DeliverByStartTimePolicy,
		new(state.LastTime.Add(-2*protocol.MaxDuration))
	return config
}

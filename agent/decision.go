package agent

import (
	"context"
	"slices"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// Decision is a move that somebody made for the party. The agent's own moves have none.
type Decision struct {
	By    string               `json:"by"`
	Move  protocol.MessageType `json:"move"`
	Round int                  `json:"round"`
	At    time.Time            `json:"at"`
}

type deciderKey struct{}

// DecidedBy has each opening, answer and withdrawal that is made with the context recorded under a name, with the move.
func DecidedBy(ctx context.Context, name string) context.Context {
	return context.WithValue(ctx, deciderKey{}, name)
}

// Decider returns the name that [DecidedBy] has given, or "".
func Decider(ctx context.Context) string {
	name, _ := ctx.Value(deciderKey{}).(string)
	return name
}

func (c *Case) decided(ctx context.Context, move protocol.MessageType, round int, now time.Time) {
	if name := Decider(ctx); name != "" {
		at := now.UTC().Truncate(time.Millisecond)
		c.Decisions = append(slices.Clip(c.Decisions), Decision{name, move, round, at})
	}
}

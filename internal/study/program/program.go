// Package program lets any program that speaks JSON lines bargain. docs/teachers/research.md has the protocol.
//
// It runs commands, so only the command line may import it: never anything that takes a strategy's name from a network.
package program

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/mattn/go-shellwords"

	"github.com/jointlot/jointlot/internal/study/game"
)

// Prefix begins the name of a strategy that is a command.
const Prefix = "exec:"

// Program is a command that is started anew for each negotiation, so that none can affect another.
type Program struct {
	// MoveTime is how long it may take over each move. The first includes its start.
	MoveTime time.Duration
	// Log, unless nil, gets the beginning of its standard error, from several goroutines.
	Log io.Writer

	words []string
}

// Parse reads exec:COMMAND. Words are split and quoted as in a shell, but no shell runs.
func Parse(name string) (*Program, error) {
	command, parser := strings.TrimPrefix(name, Prefix), shellwords.NewParser()
	parser.ParseEnv, parser.ParseBacktick = false, false
	words, err := parser.Parse(command)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%q has an open quote, or a bracket outside quotes", name)
	case parser.Position >= 0:
		return nil, fmt.Errorf("%q is not run by a shell, so it cannot hold ; & | < or >; put those in a script", name)
	case len(words) == 0:
		return nil, fmt.Errorf("%q names no command; write one such as \"exec:python3 bot.py\"", name)
	}
	if _, err := exec.LookPath(words[0]); err != nil {
		hint := ""
		if _, missing := os.Stat(words[0]); missing == nil {
			hint = "; a script needs its interpreter before it, or the right to run and a path such as ./bot"
		}
		return nil, fmt.Errorf("%q is not a program that can be run%s", words[0], hint)
	}
	return &Program{words: words}, nil
}

// Engage returns a player for one negotiation, which stops when the context ends. It starts at its first move.
func (p *Program) Engage(ctx context.Context, briefing game.Briefing) game.Outsider {
	ctx, stop := context.WithCancel(ctx)
	return &player{program: p, briefing: briefing, ctx: ctx, stop: stop}
}

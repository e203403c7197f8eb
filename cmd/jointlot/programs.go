package main

import (
	"context"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/internal/study/program"
)

const programHelp = "exec:COMMAND, a program that speaks JSON lines"

// programFlags let a command's strategies be programs. Only negotiate and tournament have them.
type programFlags struct {
	moveTime time.Duration
	// log gets the programs' standard error, unless it is nil.
	log io.Writer
}

func addPrograms(command *cobra.Command) *programFlags {
	f := &programFlags{moveTime: 10 * time.Second}
	command.Flags().Var(timeout{&f.moveTime}, "move-timeout",
		"how long an exec: strategy may take over a move before it forfeits")
	return f
}

// admit checks a strategy's name, and enters it in the setup if it is a program. With nil flags, none may be.
func (f *programFlags) admit(ctx context.Context, setup *game.Setup, flag, name string) error {
	if f == nil || !strings.HasPrefix(name, program.Prefix) {
		return checkStrategy(flag, name)
	}
	p, err := program.Parse(name)
	if err != nil {
		return badFlag(flag, "%v", err)
	}
	p.MoveTime, p.Log = f.moveTime, f.log
	if setup.Outsiders == nil {
		setup.Outsiders = map[string]func(game.Briefing) game.Outsider{}
	}
	setup.Outsiders[name] = func(briefing game.Briefing) game.Outsider { return p.Engage(ctx, briefing) }
	return nil
}

package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// choice is a flag that takes one of a few words.
type choice[T ~string] struct {
	value   *T
	allowed []string
}

func (c choice[T]) String() string { return string(*c.value) }
func (c choice[T]) Type() string   { return "word" }

func (c choice[T]) Set(word string) error {
	if !slices.Contains(c.allowed, word) {
		return errors.New(read.Suggest(word, c.allowed))
	}
	*c.value = T(word)
	return nil
}

// addChoice adds a flag whose default is the value's present content.
func addChoice[T ~string](command *cobra.Command, value *T, name, usage string, allowed ...string) {
	command.Flags().Var(choice[T]{value, allowed}, name, usage+": "+strings.Join(allowed, ", "))
	// This fails only for a flag that does not exist.
	_ = command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(allowed, cobra.ShellCompDirectiveNoFileComp))
}

// bounded is a flag that takes a number from low to high.
type bounded struct {
	value     *float64
	low, high float64
}

func (b bounded) String() string { return strconv.FormatFloat(*b.value, 'g', -1, 64) }
func (b bounded) Type() string   { return "number" }

func (b bounded) Set(text string) error {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || x < b.low || x > b.high {
		return fmt.Errorf("it must be a number from %g to %g", b.low, b.high)
	}
	*b.value = x
	return nil
}

func amount(value *float64) bounded { return bounded{value, 0, 1e13} }

// count is a flag that takes a whole number from least to most.
type count struct {
	value       *int
	least, most int
}

func (c count) String() string { return strconv.Itoa(*c.value) }
func (c count) Type() string   { return "count" }

func (c count) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < c.least || n > c.most {
		return fmt.Errorf("it must be a whole number from %d to %d", c.least, c.most)
	}
	*c.value = n
	return nil
}

func addCount(command *cobra.Command, value *int, name string, usual, most int, usage string) {
	*value = usual
	// Where the default is 0, that stands for none, and can be asked for.
	command.Flags().Var(count{value, min(usual, 1), most}, name, usage)
}

// dayFlag takes a date.
type dayFlag struct{ value *protocol.Day }

func (d dayFlag) Type() string          { return "date" }
func (d dayFlag) Set(text string) error { return d.value.UnmarshalText([]byte(text)) }

func (d dayFlag) String() string {
	if *d.value == 0 {
		return ""
	}
	return d.value.String()
}

// timeFlag takes a time, or a date for its first moment in UTC.
type timeFlag struct{ value *time.Time }

func (t timeFlag) Type() string { return "date" }

func (t timeFlag) String() string {
	if t.value.IsZero() {
		return ""
	}
	return t.value.Format(time.RFC3339Nano)
}

func (t timeFlag) Set(text string) (err error) {
	for _, layout := range []string{time.DateOnly, time.RFC3339Nano} {
		if *t.value, err = time.Parse(layout, text); err == nil && t.value.Unix() > 0 {
			return nil
		}
	}
	return errors.New("it must be a date such as 2027-03-31, or a time such as 2027-03-31T14:00:00Z")
}

// timeout is a flag that takes the time until a negotiation's deadline.
type timeout struct{ value *time.Duration }

func (t timeout) String() string { return t.value.String() }
func (t timeout) Type() string   { return "duration" }

func (t timeout) Set(text string) error {
	d, err := time.ParseDuration(text)
	if err != nil || d <= 0 || d > protocol.MaxDuration {
		return errors.New("it must be a time such as 30s or 72h, above 0 and at most 720h")
	}
	*t.value = d
	return nil
}

func addTimeout(command *cobra.Command, value *time.Duration, usual time.Duration, usage string) {
	*value = usual
	command.Flags().Var(timeout{value}, "timeout", usage)
}

// splitFlags choose how the saving is divided.
type splitFlags struct {
	command        *cobra.Command
	rule           solver.SplitRule
	share, payment float64
}

func (f *splitFlags) register(command *cobra.Command) {
	f.command, f.rule = command, solver.SplitEqual
	addChoice(command, &f.rule, "split", "how to divide the saving", "equal", "proportional")
	command.Flags().Var(bounded{&f.share, 0, 1}, "buyer-share", "give the buyer this share of the saving, from 0 to 1")
	command.Flags().Var(bounded{&f.payment, -1e13, 1e13}, "side-payment",
		"have the vendor pay this amount a year; against today it may be below 0")
	command.MarkFlagsMutuallyExclusive("split", "buyer-share", "side-payment")
}

func (f *splitFlags) split() (solver.Split, error) {
	switch flags := f.command.Flags(); {
	case flags.Changed("buyer-share"):
		return solver.Split{Rule: solver.SplitBuyerShare, BuyerShare: f.share}, nil
	case flags.Changed("side-payment"):
		payment, err := solver.ToCents(f.payment)
		if err != nil {
			return solver.Split{}, badFlag("--side-payment", "%v", err)
		}
		return solver.Split{Rule: solver.SplitFixedPayment, Payment: payment}, nil
	}
	return solver.Split{Rule: f.rule}, nil
}

// logFlag chooses how much is logged.
type logFlag struct{ level string }

func (f *logFlag) register(command *cobra.Command, level string) {
	f.level = level
	addChoice(command, &f.level, "log-level", "what to log to standard error", "off", "error", "warn", "info", "debug")
}

func (f *logFlag) logger(out io.Writer) zerolog.Logger {
	level, err := zerolog.ParseLevel(f.level)
	if err != nil { // "off"
		level = zerolog.Disabled
	}
	return newLogger(out).Level(level)
}

func newLogger(out io.Writer) zerolog.Logger {
	return zerolog.New(zerolog.SyncWriter(out)).
		Hook(zerolog.HookFunc(func(e *zerolog.Event, _ zerolog.Level, _ string) {
			e.Str("time", time.Now().UTC().Format("2006-01-02T15:04:05.000Z"))
		}))
}

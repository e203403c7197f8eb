package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

// resultFlags are what solve and negotiate share.
type resultFlags struct {
	items  itemFlags
	splits splitFlags
	output outputFlags
	top    uint
}

func (f *resultFlags) register(command *cobra.Command) {
	f.items.register(command)
	f.splits.register(command)
	f.output.register(command)
	command.Flags().UintVar(&f.top, "top", 50, "how many items the table lists; 0 lists all")
}

func (f *resultFlags) prepare(command *cobra.Command, args []string) (*itemInput, solver.Split, error) {
	split, err := f.splits.split()
	if err != nil {
		return nil, split, err
	}
	in, err := f.items.read(command, args)
	if err != nil {
		return nil, split, err
	}
	if err = in.checkScenario(split); err != nil {
		in.close()
	}
	return in, split, err
}

// checkScenario makes a lone scenario's problems an error, not a result.
func (in *itemInput) checkScenario(split solver.Split) (err error) {
	if in.IsScenario() {
		for item := range in.Items() {
			err = result.Solve(item, split).Input.Problems.Err()
		}
	}
	return err
}

// layout describes each item if there is one or inFull is set, and else summarises.
func (f *resultFlags) layout(in *itemInput, inFull bool, describe func(*result.Result) string) layout[result.Result] {
	return layout[result.Result]{
		columns: report.ResultColumns(),
		xlsx:    report.NewCatalogueXLSX,
		html:    func(out io.Writer) report.Writer[result.Result] { return report.NewCatalogueHTML(out, in.source()) },
		table: func(out io.Writer) report.Writer[result.Result] {
			if inFull || in.Len() == 1 {
				return report.NewText(out, describe)
			}
			return report.NewSummary(out, int(f.top))
		},
	}
}

// resultSink writes results, shows progress, and remembers what was invalid.
type resultSink struct {
	*output[result.Result]
	progress *progress
	invalid  invalidItems
}

func openResults(command *cobra.Command, f *outputFlags, l layout[result.Result], in *itemInput, total int) (*resultSink, error) {
	out, err := openOutput(command, f, l, in.files)
	if err != nil {
		return nil, err
	}
	sink := &resultSink{output: out, progress: newProgress(command.ErrOrStderr(), command.Name(), total)}
	if f.path == "" && f.format != "table" && isTerminal(command.OutOrStdout()) {
		sink.progress.clear() // the rows themselves are scrolling by
	}
	return sink, nil
}

func (s *resultSink) take(r *result.Result) error {
	s.invalid.add(r.Input.Problems)
	s.progress.step()
	if err := s.command.Context().Err(); err != nil {
		return err
	}
	return s.Write(r)
}

// conclude completes the output unless the input broke off, and returns the invalid items as an error.
func (s *resultSink) conclude(in *itemInput) error {
	s.progress.clear()
	if err := in.Err(); err != nil {
		return err
	}
	return errors.Join(s.finish(), s.invalid.err())
}

func (s *resultSink) abandon() {
	s.progress.clear()
	s.discard()
}

// invalidItems keeps the first problems of a run, which are enough to act on.
type invalidItems struct {
	total, invalid int
	problems       read.Problems
	seen           map[read.Problem]bool
	unlisted       bool
}

func (v *invalidItems) add(problems read.Problems) {
	const listed = 100
	if v.total++; len(problems) == 0 {
		return
	}
	if v.invalid++; v.seen == nil {
		v.seen = map[read.Problem]bool{}
	}
	for _, problem := range problems {
		switch {
		case v.seen[problem]:
		case len(v.problems) == listed:
			v.unlisted = true
		default:
			v.seen[problem], v.problems = true, append(v.problems, problem)
		}
	}
}

func (v *invalidItems) err() error {
	if v.invalid == 0 || v.total == 1 {
		return v.problems.Err()
	}
	summary := fmt.Sprintf("invalid: %s of %s", number.Fixed(float64(v.invalid), 0), number.Plural(v.total, "result"))
	if v.unlisted {
		summary += "; the first problems are above, and CSV, JSON and XLSX give every reason"
	}
	return append(v.problems, read.Problem{Message: summary})
}

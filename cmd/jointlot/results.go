package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

// resultFlags are what solve and negotiate share.
type resultFlags struct {
	items    itemFlags
	splits   splitFlags
	contract contractFlags
	output   outputFlags
	top      uint
}

func (f *resultFlags) register(command *cobra.Command) {
	f.items.register(command)
	f.items.registerBaseline(command)
	f.splits.register(command)
	f.contract.register(command)
	f.output.register(command)
	addTop(command, &f.top)
}

func (f *resultFlags) prepare(command *cobra.Command, args []string) (*itemInput, solver.Split, error) {
	split, err := f.splits.split()
	if err := errors.Join(err, f.contract.apply(&f.items)); err != nil {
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
			if err = result.Named(item).Err(); !in.asContracts {
				err = result.Solve(item, split).Input.Problems.Err()
			}
		}
	}
	return err
}

// describe tells of one item or one contract in full.
func (f *resultFlags) describe(r *result.Result) string {
	if r.Contract != nil {
		return report.Contract(r, int(f.top))
	}
	return report.Item(r)
}

// layout describes each item if there is one or inFull is set, and else summarises.
func (f *resultFlags) layout(
	in *itemInput, inFull bool, describe func(*result.Result) string,
) report.Layout[result.Result] {
	if in.asContracts {
		return report.ContractLayout(in.source(), describe)
	}
	return report.Layout[result.Result]{
		Columns: report.ResultColumns(),
		XLSX:    report.NewCatalogueXLSX,
		HTML: func(publish report.Publish) report.Writer[result.Result] {
			return report.NewCatalogueHTML(publish, in.source())
		},
		Table: func(out io.Writer) report.Writer[result.Result] {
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
	progress *report.Progress
	invalid  result.Tally
}

func openResults(
	command *cobra.Command, f *outputFlags, l report.Layout[result.Result], in *itemInput, total int,
) (*resultSink, error) {
	l.Head = &in.head.Letterhead
	out, err := openOutput(command, f, l, in.files)
	if err != nil {
		return nil, err
	}
	sink := &resultSink{output: out, progress: report.NewProgress(command.ErrOrStderr(), command.Name(), total)}
	if f.path == "" && f.format != "table" && report.IsTerminal(command.OutOrStdout()) {
		sink.progress.Clear() // the rows themselves are scrolling by
	}
	return sink, nil
}

func (s *resultSink) take(r *result.Result) error {
	s.invalid.AddItem(&r.Input)
	s.progress.Step()
	if err := s.command.Context().Err(); err != nil {
		return err
	}
	return s.Write(r)
}

// conclude completes the output unless the input broke off, and returns the invalid items as an error.
func (s *resultSink) conclude(in *itemInput) error {
	s.progress.Clear()
	if err := in.Err(); err != nil {
		return err
	}
	return errors.Join(s.finish(), in.leftOut, s.invalid.Err())
}

func (s *resultSink) abandon() {
	s.progress.Clear()
	s.discard()
}

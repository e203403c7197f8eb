package main

import (
	"iter"
	"slices"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
)

type sweepFlags struct {
	items  itemFlags
	splits splitFlags
	output outputFlags
	vary   []string
}

func newSweep() *cobra.Command {
	f := &sweepFlags{}
	command := &cobra.Command{
		Use:   "sweep FILE --vary FIELD=V1,V2,…",
		Short: "See how the plans change as one field or two vary",
		Long: `Solve each item once for every value, in order. With a second --vary, the
second field changes fastest. A value may be a range: 1..10, or 0..40..5 in steps of 5.`,
		Example: `  jointlot sweep examples/paper.yaml --vary setup_cost=200,400,800
  jointlot sweep examples/paper.yaml --vary demand_sd=0..400..50 --vary lead_time_days=0,30 -o sweep.html`,
		RunE: f.run,
	}
	f.items.register(command)
	f.splits.register(command)
	f.output.register(command)
	command.Flags().StringArrayVar(&f.vary, "vary", nil, "the values to try: `FIELD=V1,V2,…`")
	return command
}

func (f *sweepFlags) run(command *cobra.Command, args []string) error {
	split, err := f.splits.split()
	if err != nil {
		return err
	}
	points, fields, err := f.points()
	if err != nil {
		return err
	}
	in, err := f.items.read(command, args, points[0]...)
	if err != nil {
		return err
	}
	defer in.close()
	sweep := func(results []result.Result) report.Sweep { return report.Sweep{Fields: fields, Results: results} }
	sink, err := openResults(command, &f.output, layout[result.Result]{
		title: "Sweep", columns: report.ResultColumns(fields...),
		table: asText(func(results []result.Result) string { return sweep(results).String() }),
		html:  asPage(func(results []result.Result) report.Page { return sweep(results).Page(in.source()) }),
	}, in, in.Len()*len(points))
	if err != nil {
		return err
	}
	defer sink.abandon()
	for r := range result.SolveAll(varied(in.Items(), points), split) {
		if err := sink.take(r); err != nil {
			return err
		}
	}
	return sink.conclude(in)
}

// points returns every combination of the varied values, and the fields' names.
func (f *sweepFlags) points() (points [][]items.Setting, fields []string, err error) {
	const mostPoints = 100_000
	if len(f.vary) < 1 || len(f.vary) > 2 {
		return nil, nil, badFlag("--vary", "give it once or twice, such as --vary setup_cost=200,400,800")
	}
	points = [][]items.Setting{nil}
	for _, text := range f.vary {
		values, err := items.ParseVariation(text)
		if err != nil {
			return nil, nil, err
		}
		if fields = append(fields, values[0].Field.String()); len(fields) == 2 && fields[0] == fields[1] {
			return nil, nil, badFlag("--vary", "names %s twice; list its values in one", fields[0])
		}
		if len(points)*len(values) > mostPoints {
			return nil, nil, badFlag("--vary", "makes more than the limit of %d combinations", mostPoints)
		}
		var combined [][]items.Setting
		for _, point := range points {
			for _, value := range values {
				combined = append(combined, append(slices.Clip(point), value))
			}
		}
		points = combined
	}
	return points, fields, nil
}

func varied(all iter.Seq[items.Item], points [][]items.Setting) iter.Seq[items.Item] {
	return func(yield func(items.Item) bool) {
		for item := range all {
			for _, point := range points {
				if !yield(item.With(point...)) {
					return
				}
			}
		}
	}
}

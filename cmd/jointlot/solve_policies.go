package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/examples"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/policies"
)

// comparePolicies is solve --policies.
func (f *solveFlags) comparePolicies(command *cobra.Command, args []string) error {
	for _, name := range append([]string{
		"explain", "contract", "split", "buyer-share", "side-payment", "baseline", "top",
	}, deliveryFlags...) {
		if command.Flags().Changed(name) {
			return badFlag("--"+name, "does not go with --policies, which lists each item's total costs and no deal")
		}
	}
	f.items.example = read.FromBytes("certain.yaml", examples.Certain)
	in, err := f.items.read(command, args)
	if err != nil {
		return err
	}
	defer in.close()
	layout := report.PoliciesLayout(in.source())
	layout.Head = &in.head.Letterhead
	out, err := openOutput(command, &f.output, layout, in.files)
	if err != nil {
		return err
	}
	defer out.discard()
	var invalid result.Tally
	for item := range in.Items() {
		rows, problems := policies.Compare(&item)
		if item.Problems = problems; in.IsScenario() && len(problems) > 0 {
			return problems
		}
		invalid.AddItem(&item)
		if err := cmp.Or(command.Context().Err(), report.WriteAll(out.Writer, rows)); err != nil {
			return err
		}
	}
	if err := in.Err(); err != nil {
		return err
	}
	return errors.Join(out.finish(), invalid.Err())
}

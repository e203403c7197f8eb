package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/input"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/result"
)

func newSolve() *cobra.Command {
	var (
		splits  splitFlags
		output  outputFlags
		explain bool
	)
	command := &cobra.Command{
		Use:     "solve FILE",
		Short:   "Compute both plans and the side payment, in one process",
		Example: "  jointlot solve examples/paper.yaml --explain",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			split, err := splits.split()
			if err != nil {
				return err
			}
			catalogue, err := readItems(command, args)
			if err != nil {
				return err
			}
			writer := output.writer(command.OutOrStdout(), func(r *result.Result) string {
				if explain {
					return report.Item(r) + report.Explain(r)
				}
				return report.Item(r)
			})
			var problems input.Problems
			for item := range catalogue.Items() {
				r := result.Solve(item, split)
				problems = append(problems, r.Input.Problems...)
				if err := writer.Write(&r); err != nil {
					return err
				}
			}
			return errors.Join(writer.Close(), problems.Err())
		},
	}
	splits.register(command)
	output.register(command)
	command.Flags().BoolVar(&explain, "explain", false, "show each cost component and the paper's procedure step by step")
	return command
}

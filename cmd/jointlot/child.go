package main

import (
	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/localrun"
)

// newChild is how negotiate runs its three processes. The role on the command
// line is for people who read a process list.
func newChild() *cobra.Command {
	return &cobra.Command{
		Use:    localrun.ChildCommand + " ROLE",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, _ []string) error {
			return localrun.Serve(command.InOrStdin(), command.OutOrStdout(), newLogger(command.ErrOrStderr()))
		},
	}
}

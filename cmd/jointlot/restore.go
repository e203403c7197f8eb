package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/service/backup"
)

func newRestore() *cobra.Command {
	var dir string
	command := &cobra.Command{
		Use:     "restore FILE.zip --dir DIR",
		Short:   "Make a member's folder from a backup",
		Example: "  jointlot restore shop.zip --dir net/shop",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if dir == "" {
				return badFlag("--dir", "is missing; name the folder to make")
			}
			restored, err := backup.Restore(args[0], dir)
			if err != nil {
				return err
			}
			advice, err := backup.Advice(restored)
			if err == nil {
				_, err = fmt.Fprint(command.OutOrStdout(), advice)
			}
			return err
		},
	}
	command.Flags().StringVar(&dir, "dir", "", "the `folder` to make")
	return command
}

package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/backup"
	"github.com/jointlot/jointlot/internal/folder"
)

func newBackup() *cobra.Command {
	var (
		dir    string
		source backup.Source
	)
	command := &cobra.Command{
		Use:   "backup FILE.zip --dir DIR",
		Short: "Save a member's keys, settings and records, running or not",
		Long:  "Save everything that a party or a coordinator needs. The file holds keys and cost sheets, and is not encrypted.",
		Example: `  jointlot backup shop.zip --dir net/shop
  jointlot backup hub.zip --dir net/coordinator`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) (err error) {
			if filepath.Ext(args[0]) != ".zip" {
				return badFlag("FILE", "must end in .zip")
			}
			if source.Folder, err = folder.Open(dir); err != nil {
				return err
			}
			if err := backup.Save(command.Context(), source, args[0]); err != nil {
				return err
			}
			notify(command, []string{"wrote " + args[0]})
			return nil
		},
	}
	flags := command.Flags()
	flags.StringVar(&dir, "dir", "", "the member's `folder`")
	flags.StringVar(&source.Address, "address", "", "the sidecar's URL or the `address` of NATS, if not the one that the running process noted")
	addClientTLS(flags, &source.Security)
	return command
}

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
			if err == nil {
				_, err = fmt.Fprintf(command.OutOrStdout(), "Restored the %s %s. Start it with: jointlot %[1]s --dir %[3]s\n", restored.Card.Role, restored.Card.Name, dir)
			}
			return err
		},
	}
	command.Flags().StringVar(&dir, "dir", "", "the `folder` to make")
	return command
}

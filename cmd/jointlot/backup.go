package main

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/service/backup"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/settings"
	"github.com/jointlot/jointlot/protocol"
)

func newBackup() *cobra.Command {
	var (
		dir    string
		source backup.Source
	)
	command := &cobra.Command{
		Use:   "backup FILE.zip --dir DIR",
		Short: "Save a member's keys, settings and records, running or not",
		Long: "Save everything that a party or a coordinator needs, and a coordinator that the party hosts.\n" +
			"The file holds keys and cost sheets, and is not encrypted.",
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
			wrong, right := "nats", "url"
			if source.Card.Role == protocol.Coordinator {
				wrong, right = right, wrong
			}
			if command.Flags().Changed(wrong) {
				return badFlag("--"+wrong, "is not for a %s's folder; give --%s", source.Card.Role, right)
			}
			var notices []string
			if service, _, err := command.Root().Find([]string{string(source.Card.Role)}); err == nil {
				source.Extras, notices = settings.Files(service.Flags(), dir)
			}
			hosted, leftOut := settings.Files(newCoordinator().Flags(), source.Path(folder.HostedDir))
			source.HostedExtras, notices = hosted, append(notices, leftOut...)
			content, err := backup.Save(command.Context(), source, args[0])
			if err == nil {
				notify(command, append(notices, "wrote "+args[0]+" with the keys, the settings and "+content))
			}
			return err
		},
	}
	flags := command.Flags()
	flags.StringVar(&dir, "dir", "", "the member's `folder`")
	flags.StringVar(&source.Address, "url", "", urlUsage)
	flags.StringVar(&source.Address, "nats", "",
		"for a coordinator, the `address` of NATS, if not the one that it noted")
	addClientTLS(flags, &source.Security)
	endGroup := markAdded(command, olderGroup)
	flags.StringVar(&source.Address, "address", "", "takes the `address` of --url or of --nats")
	endGroup()
	command.MarkFlagsMutuallyExclusive("url", "nats", "address")
	return command
}

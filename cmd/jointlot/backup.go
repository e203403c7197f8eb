package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/service/backup"
	"github.com/jointlot/jointlot/internal/service/folder"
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
			var notices []string
			source.Extras, notices = filesInConfig(command, source.Folder)
			content, err := backup.Save(command.Context(), source, args[0])
			if err == nil {
				notify(command, append(notices, "wrote "+args[0]+" with the keys, the settings and "+content))
			}
			return err
		},
	}
	flags := command.Flags()
	flags.StringVar(&dir, "dir", "", "the member's `folder`")
	flags.StringVar(&source.Address, "address", "", "the sidecar's URL or the `address` of NATS, if not the one noted in the folder")
	addClientTLS(flags, &source.Security)
	return command
}

// filesInConfig returns the files within the folder that its config.yaml names, and a notice for each other one.
func filesInConfig(command *cobra.Command, member *folder.Folder) (within, notices []string) {
	path := member.Path(folder.ConfigFile)
	service, _, err := command.Root().Find([]string{string(member.Card.Role)})
	if err != nil || !isFile(path) {
		return nil, nil
	}
	pairs, err := readConfig(path)
	if err != nil {
		return nil, []string{"left out any file that the settings name: " + err.Error()}
	}
	for i := 0; i < len(pairs); i += 2 {
		flag, file := service.Flags().Lookup(settingName(pairs[i])), pairs[i+1].Value
		switch {
		case flag == nil || !takesPath(flag):
		case filepath.IsLocal(file) && isFile(member.Path(file)):
			within = append(within, filepath.ToSlash(filepath.Clean(file)))
		default:
			notices = append(notices, fmt.Sprintf("left out %s (%s), which is not a file in the folder", file, flag.Name))
		}
	}
	return within, notices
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
			if err != nil {
				return err
			}
			advice, err := adviceAfterRestore(restored)
			if err == nil {
				_, err = fmt.Fprint(command.OutOrStdout(), advice)
			}
			return err
		},
	}
	command.Flags().StringVar(&dir, "dir", "", "the `folder` to make")
	return command
}

func adviceAfterRestore(member *folder.Folder) (string, error) {
	cards, err := folder.ReadCards(member.RosterDir())
	var others []string
	for _, card := range cards {
		if card.Name != member.Card.Name {
			others = append(others, card.Name)
		}
	}
	advice := fmt.Sprintf("Restored the %s %s.\n", member.Card.Role, member.Card.Name)
	if len(others) > 0 {
		advice += "It trusts " + strings.Join(others, ", ") + ". Repeat any enrolment or revocation made since the backup.\n"
	}
	advice += fmt.Sprintf("Start it with the flags that it had: jointlot %s --dir %s\n", member.Card.Role, member.Dir)
	if member.Card.Role == protocol.Coordinator {
		advice += "Its first start loads the ledger, so give --nats then if the ledger belongs on an outside server.\n"
	}
	return advice, err
}

package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/settings"
)

func newEnrol() *cobra.Command {
	var (
		dir    string
		revoke []string
	)
	command := &cobra.Command{
		Use:     "enrol --dir DIR [CARD…]",
		Aliases: []string{"enroll"},
		Short:   "Admit a party to a coordinator, or name a party's partner",
		Long: `Add each CARD (a party's card.json) to the coordinator's members or to a party's
partners, depending on whose folder DIR is, and list them all. A running process
takes the change within a second.

Compare a card's fingerprint with its owner over a channel that you trust.`,
		Example: `  jointlot enrol --dir coordinator shop/card.json
  jointlot enrol --dir shop mill/card.json
  jointlot enrol --dir coordinator --revoke shop`,
		RunE: func(command *cobra.Command, cards []string) error {
			if err := settings.FromEnvironment(command.Flags(), "dir"); err != nil {
				return err
			}
			own, err := folder.Open(dir)
			if err != nil {
				return err
			}
			if err := changeRoster(own, revoke, cards); err != nil {
				return err
			}
			enrolled, err := folder.ReadCards(own.RosterDir())
			sheet := report.Sheet{Align: "lll", Rows: [][]string{{"Name", "Role", "Fingerprint"}}}
			for _, card := range enrolled {
				sheet.Rows = append(sheet.Rows, []string{card.Name, string(card.Role), card.Fingerprint()})
			}
			fmt.Fprint(command.OutOrStdout(), sheet)
			return err
		},
	}
	command.Flags().StringVar(&dir, "dir", "", "the `folder` of the coordinator or of a party")
	command.Flags().StringSliceVar(&revoke, "revoke", nil, "remove the party with this `name`")
	return command
}

func changeRoster(own *folder.Folder, revoke, cards []string) error {
	for _, name := range revoke {
		if err := own.Revoke(name); err != nil {
			return err
		}
	}
	for _, path := range cards {
		card, err := folder.ReadCard(path)
		if err == nil {
			err = own.Enrol(card)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

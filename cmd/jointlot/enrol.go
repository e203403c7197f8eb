package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/settings"
)

type enrolFlags struct {
	dir             string
	revoke, retired []string
}

func newEnrol() *cobra.Command {
	f := &enrolFlags{}
	command := &cobra.Command{
		Use:     "enrol --dir DIR [CARD…]",
		Aliases: []string{"enroll"},
		Short:   "Admit a party to a coordinator, or name a party's partner",
		Long: `Add each CARD (a party's card.json) to the coordinator's members or to a party's
partners, depending on whose folder DIR is, and list them all. A running process
takes the change within a second. A revoked card is kept, to verify old agreements.
A party that hosts the coordinator enrols and revokes with both at once.

Compare each fingerprint with the card's owner over a channel that you trust. After
"init --host" or "init --join" it covers both sides' cards, the address and the
certificate, and is the same at both ends.`,
		Example: `  jointlot enrol --dir coordinator shop/card.json
  jointlot enrol --dir shop mill/card.json
  jointlot enrol --dir coordinator --revoke shop
  jointlot enrol --dir shop --retired old-card.json`,
		RunE: f.run,
	}
	flags := command.Flags()
	flags.StringVar(&f.dir, "dir", "", "the `folder` of the coordinator or of a party")
	flags.StringSliceVar(&f.revoke, "revoke", nil, "remove the party with this `name`")
	flags.StringArrayVar(&f.retired, "retired", nil,
		"keep this `file`, a card that you or a partner had before, to verify old agreements")
	return command
}

func (f *enrolFlags) run(command *cobra.Command, cards []string) error {
	if err := settings.FromEnvironment(command.Flags(), "dir"); err != nil {
		return err
	}
	own, err := folder.Open(f.dir)
	if err != nil {
		return err
	}
	notices, err := own.ChangeRoster(f.revoke, cards, f.retired)
	if notify(command, notices); err != nil {
		return err
	}
	enrolled, err := folder.ReadCards(own.RosterDir())
	invitation, invitationErr := own.Invitation()
	if invitation != nil {
		listInvited(command.OutOrStdout(), own, *invitation, enrolled)
	}
	if invitation != nil || invitationErr != nil {
		return errors.Join(err, invitationErr)
	}
	sheet := report.Sheet{Align: "lll", Rows: [][]string{{"Name", "Role", "Fingerprint"}}}
	for _, card := range enrolled {
		sheet.Rows = append(sheet.Rows, []string{card.Name, string(card.Role), card.Fingerprint()})
	}
	fmt.Fprint(command.OutOrStdout(), sheet)
	return err
}

package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/export"
	"github.com/jointlot/jointlot/internal/service/folder"
)

type verifyFlags struct {
	dir   string
	cards []string
}

func newVerify() *cobra.Command {
	f := &verifyFlags{}
	command := &cobra.Command{
		Use:   "verify FILE",
		Short: "Check agreements or statements against the parties' public keys, offline",
		Long: `Check that both parties signed exactly what FILE says. FILE is an agreement or a list
of them in JSON, an export in CSV or XLSX, or a settled statement in any of the three.
A contract or a statement needs all of its lines.
The exit status is 1 if any fails.`,
		Example: `  jointlot verify agreement.json --card shop/card.json --card mill/card.json
  jointlot verify agreements.xlsx --dir net/shop`,
		Args: cobra.ExactArgs(1),
		RunE: f.run,
	}
	command.Flags().StringArrayVar(&f.cards, "card", nil, "a party's card `file`; give one for each")
	command.Flags().StringVar(&f.dir, "dir", "", "use the cards in this member's `folder`, retired ones too")
	command.MarkFlagsOneRequired("card", "dir")
	return command
}

func (f *verifyFlags) readCards() ([]folder.Card, error) {
	var cards []folder.Card
	if f.dir != "" {
		own, err := folder.Open(f.dir)
		if err != nil {
			return nil, err
		}
		if cards, err = own.AllCards(); err != nil {
			return nil, err
		}
	}
	for _, path := range f.cards {
		card, err := folder.ReadCard(path)
		if err != nil {
			return nil, err
		}
		cards = append(cards, card)
	}
	return cards, nil
}

func (f *verifyFlags) run(command *cobra.Command, args []string) error {
	cards, err := f.readCards()
	if err != nil {
		return err
	}
	file, err := read.Open(args[0])
	if err != nil {
		return err
	}
	defer file.Close()
	found, noun, err := export.Read(file)
	if err != nil {
		return err
	}
	failed, unsigned := 0, []string{}
	for _, one := range found {
		line := "valid: " + one.String()
		if err := one.Check(cards); err != nil {
			line = "FAILED: " + one.Source().Place.Problemf("%v", err).String()
			failed++
		}
		for _, name := range one.Source().Notes {
			if !slices.Contains(unsigned, name) {
				unsigned = append(unsigned, name)
			}
		}
		fmt.Fprintln(command.OutOrStdout(), read.Printable(line))
	}
	if noun == "statement" && table.IsWorkbook(file) {
		unsigned = append(unsigned, "the worksheet Overview")
	}
	if len(unsigned) > 0 {
		notify(command, []string{"not signed, and so not checked: " + strings.Join(unsigned, ", ")})
	}
	if failed > 0 {
		return fmt.Errorf("%d of %s did not verify", failed, number.Plural(len(found), noun))
	}
	return nil
}

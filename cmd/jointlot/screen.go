package main

import (
	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/examples"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/study/screening"
)

type screenFlags struct {
	items  itemFlags
	output outputFlags
}

func newScreen() *cobra.Command {
	f := &screenFlags{items: itemFlags{builtIn: true, types: true}}
	command := &cobra.Command{
		Use:   "screen [FILE]",
		Short: "Find the vendor's best menu for a buyer whose costs it does not know",
		Long: `Find the sizes and payments that gain the vendor most, on average, when the buyer has one of
a few possible cost sheets. Each type of buyer does best with its own offer, and none loses by it.
FILE has a row or a scenario for each type, with its chance and the same vendor's figures.
Or give the types with --buyer, and a file of one sheet with --vendor. With neither, it
takes a built-in example.`,
		Example: `  jointlot screen
  jointlot screen examples/buyer-types.csv -o menu.html
  jointlot screen --buyer examples/buyer-types.csv --vendor examples/paper.yaml --format json`,
		RunE: f.run,
	}
	f.items.register(command)
	f.output.register(command)
	command.Flags().Lookup("buyer").Usage = "the `file` of the buyer's types, in place of FILE"
	return command
}

func (f *screenFlags) run(command *cobra.Command, args []string) error {
	f.items.example = read.FromBytes("buyer-types.csv", examples.BuyerTypes)
	in, err := f.items.read(command, args)
	if err != nil {
		return err
	}
	defer in.close()
	var sheets []items.Item
	for item := range in.Items() {
		if sheets = append(sheets, item); len(sheets) > screening.MostTypes {
			break
		}
	}
	if err := in.Err(); err != nil {
		return err
	}
	menu, notices, err := screening.Screen(sheets)
	if notify(command, notices); err != nil {
		return err
	}
	return writeReport(command, &f.output, report.MenuLayout(in.source(), menu), in, menu)
}

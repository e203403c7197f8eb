package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/export"
	"github.com/jointlot/jointlot/protocol"
)

type settleFlags struct {
	path     string
	from, to protocol.Day
	reading  deliveryReading
	output   outputFlags
	top      uint
}

func newSettle() *cobra.Command {
	f := &settleFlags{}
	command := &cobra.Command{
		Use:   "settle AGREEMENT --deliveries FILE",
		Short: "Work out the rebate that some deliveries have earned under an agreement",
		Long: `Give a statement: for each line its units, its mean delivery, whether the deal was kept,
and the rebate; and the total that the vendor credits. A line that was not kept earns nothing.

AGREEMENT is an export of jointlot agreements, or the JSON of jointlot negotiate. It may hold
several. Its signatures are not checked here; jointlot verify does that.
FILE has a date, an item and a quantity for each delivery, and is read as a sales history is.`,
		Example: `  jointlot settle examples/agreement.json --deliveries examples/deliveries.csv
  jointlot settle agreements.csv --deliveries receipts.xlsx --from 2027-04-01 --to 2027-06-30 -o q2.html`,
		Args: cobra.ExactArgs(1),
		RunE: f.run,
	}
	command.Flags().StringVar(&f.path, "deliveries", "", "the `file` of shipments or receipts")
	command.Flags().Var(dayFlag{&f.from}, "from", "the period's first day (default: the agreement's)")
	command.Flags().Var(dayFlag{&f.to}, "to", "the period's last day (default: that of the file's last delivery)")
	f.reading.register(command)
	f.output.register(command)
	addTop(command, &f.top)
	_ = command.MarkFlagRequired("deliveries") // it exists
	return command
}

func (f *settleFlags) run(command *cobra.Command, args []string) error {
	if f.to > 0 && f.to < f.from {
		return badFlag("--to", "must not be before --from")
	}
	var files []*read.File
	for _, path := range []string{args[0], f.path} {
		file, err := read.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		files = append(files, file)
	}
	out, err := openOutput(command, &f.output, report.StatementLayout(int(f.top)), files)
	if err != nil {
		return err
	}
	defer out.discard()
	agreements, err := export.ReadAgreements(files[0])
	delivered, readErr := f.reading.read(command, files[1])
	if err := errors.Join(err, readErr); err != nil {
		return err
	}
	books, err := export.NewBooks(agreements, delivered)
	if notify(command, delivered.Notices); err != nil {
		return err
	}
	rows, warnings, err := books.Statements(f.from, f.to)
	if notify(command, warnings); err != nil {
		return err
	}
	return errors.Join(writeRows(out, rows), f.reading.saved.save(command, files))
}

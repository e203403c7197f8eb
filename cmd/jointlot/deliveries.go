package main

import (
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
)

// deliveryReading says how to read a file of deliveries, here or in a sidecar.
type deliveryReading struct{ saved savedReading }

func (f *deliveryReading) register(command *cobra.Command) {
	new(tableFlags).register(command)
	addLineFlags(command, &sales.Options{})
	f.saved.register(command)
}

// settings returns the flags as [sales.ParseOptions] takes them.
func (f *deliveryReading) settings(command *cobra.Command) (settings []string, err error) {
	err = f.saved.load(command)
	for name, flag := range f.saved.flags(command) {
		values := []string{flag.Value.String()}
		if list, isList := flag.Value.(pflag.SliceValue); isList {
			values = list.GetSlice()
		}
		for _, value := range values {
			if flag.Changed {
				settings = append(settings, name+"="+value)
			}
		}
	}
	return settings, err
}

func (f *deliveryReading) read(command *cobra.Command, file *read.File) (*sales.Deliveries, error) {
	settings, loadErr := f.settings(command)
	options, err := sales.ParseOptions(settings)
	if err := errors.Join(loadErr, err); err != nil {
		return nil, err
	}
	return sales.ReadDeliveries(file, options)
}

type deliveriesFlags struct {
	client          clientFlags
	reading         deliveryReading
	partner         string
	from, through   protocol.Day
	replace, dryRun bool
}

func newDeliveries() *cobra.Command {
	f := &deliveriesFlags{}
	command := &cobra.Command{
		Use:   "deliveries FILE --dir DIR",
		Short: "Give a running sidecar a file of deliveries",
		Long: `Store shipments or receipts, for the sidecar to settle its agreements by. FILE is read as
jointlot settle reads it. An item's total for a day replaces the stored one, so the same
file twice changes nothing, and a corrected file corrects. A bad line refuses the file.`,
		Example: `  jointlot deliveries receipts.csv --dir net/shop --dry-run
  jointlot deliveries receipts.csv --dir net/shop --complete-through 2027-03-31`,
		Args: cobra.ExactArgs(1),
		RunE: f.run,
	}
	f.client.register(command)
	flags := command.Flags()
	flags.StringVar(&f.partner, "partner", "", "the partner's `name`, if there are several and the file names none")
	flags.Var(dayFlag{&f.from}, "complete-from", "vouch that no delivery is missing from this day on")
	flags.Var(dayFlag{&f.through}, "complete-through", "vouch that no delivery is missing up to the end of this day")
	flags.BoolVar(&f.replace, "replace", false, "remove what is stored for the file's days and is not in it")
	flags.BoolVar(&f.dryRun, "dry-run", false, "say how the file is read and what would change, and store nothing")
	f.reading.register(command)
	return command
}

func (f *deliveriesFlags) run(command *cobra.Command, args []string) error {
	settings, err := f.reading.settings(command)
	if err != nil {
		return err
	}
	file, err := read.Open(args[0])
	if err != nil {
		return err
	}
	defer file.Close()
	if file.Size >= sidecar.MostDeliveryBytes {
		return read.Place{File: file.Name}.Errorf("is larger than the %d MiB that a sidecar takes at once; split it "+
			"by date, or have the sidecar watch it with --deliveries", sidecar.MostDeliveryBytes>>20)
	}
	c, err := f.client.connect(command)
	if err != nil {
		return err
	}
	stored, err := c.PutDeliveries(command.Context(), url.Values{
		"name": {filepath.Base(file.Name)}, "option": settings, "partner": {f.partner},
		"complete_from": {dayFlag{&f.from}.String()}, "complete_through": {dayFlag{&f.through}.String()},
		"replace": {strconv.FormatBool(f.replace)}, "dry_run": {strconv.FormatBool(f.dryRun)},
	}, file.Bytes())
	if err != nil {
		return err
	}
	notify(command, stored.Notices)
	if fmt.Fprint(command.OutOrStdout(), stored.Text()); f.dryRun {
		fmt.Fprintln(command.OutOrStdout(), "Nothing was stored.")
	}
	return f.reading.saved.save(command, []*read.File{file})
}

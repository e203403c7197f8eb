package main

import (
	"maps"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/settings"
)

// savedReading keeps the flags that say how files are read, for the next export.
type savedReading struct {
	from, to string
	// isOfSales is set where --sheet and --where are for a history, as --sales-sheet and --sales-where are elsewhere.
	isOfSales bool
	reading   settings.Reading
}

func (f *savedReading) registerUse(command *cobra.Command) {
	command.Flags().StringVar(&f.from, "reading", "", "read the input as this `file` from --save-reading says")
}

func (f *savedReading) register(command *cobra.Command) {
	f.registerUse(command)
	command.Flags().StringVar(&f.to, "save-reading", "", "keep the flags that say how to read the input in this `file`")
}

// flags returns the command's own, by the names under which they are kept.
func (f *savedReading) flags(command *cobra.Command) map[string]*pflag.Flag {
	flags := map[string]*pflag.Flag{}
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if (flag.Name == "sheet" || flag.Name == "where") && f.isOfSales {
			flags["sales-"+flag.Name] = flag
		} else if group := groupOf(flag); group == readingGroup || group == salesGroup {
			flags[flag.Name] = flag
		}
	})
	return flags
}

func (f *savedReading) load(command *cobra.Command) (err error) {
	if f.from == "" || f.reading != nil {
		return nil
	}
	known := slices.Sorted(maps.Keys(new(savedReading).flags(newSolve()))) // which has them all
	f.reading, err = settings.LoadReading(f.from, f.flags(command), known)
	return err
}

// save is for once the input has been read without a fault.
func (f *savedReading) save(command *cobra.Command, inputs []*read.File) error {
	if f.to == "" {
		return nil
	}
	if err := refuseOverwrite("--save-reading", f.to, inputs); err != nil {
		return err
	}
	flags := f.flags(command)
	delete(flags, "to") // it would leave out all that the next export adds
	if err := f.reading.Save(f.to, flags); err != nil {
		return badFlag("--save-reading", "cannot %v", err)
	}
	notify(command, []string{"wrote " + f.to + "; --reading uses it again"})
	return nil
}

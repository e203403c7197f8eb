package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
)

// tableFlags settle what a table's file may leave open.
type tableFlags struct {
	sheet, encoding, decimal string
	where                    []string
}

func (f *tableFlags) register(command *cobra.Command) {
	defer markAdded(command, readingGroup)()
	flags := command.Flags()
	flags.StringVar(&f.sheet, "sheet", "", "the worksheet to read, by `name` or number")
	flags.StringVar(&f.encoding, "encoding", "",
		"the `name` of a text file's encoding, if it is neither Unicode nor Windows-1252")
	addChoice(command, &f.decimal, "decimal", "the decimal mark, if the file does not show it", "point", "comma")
	flags.StringArrayVar(&f.where, "where", nil,
		"read only some rows: `COLUMN=VALUE` or COLUMN!=VALUE; repeat it for more values or columns")
}

func (f *tableFlags) options() (table.Options, error) {
	where, err := parseWhere(f.where)
	options := table.Options{Sheet: f.sheet, Encoding: f.encoding, Where: where}
	if f.decimal != "" {
		_ = options.Set("decimal", f.decimal) // the flag takes only its words
	}
	return options, err
}

func parseWhere(texts []string) (*table.Where, error) {
	where := &table.Where{}
	var failures []error
	for _, text := range texts {
		condition, err := table.ParseCondition(text)
		where.Conditions, failures = append(where.Conditions, condition), append(failures, err)
	}
	return where, errors.Join(failures...)
}

// readingFlags say how to read items from a file.
type readingFlags struct {
	table                    tableFlags
	settings, columns, units []string
}

func (f *readingFlags) register(command *cobra.Command) {
	defer markAdded(command, readingGroup)()
	f.table.register(command)
	flags := command.Flags()
	flags.StringArrayVar(&f.settings, "set", nil, "set a field for every item: `FIELD=VALUE`, per year")
	flags.StringArrayVar(&f.columns, "column", nil,
		"say what a column holds: `FIELD=HEADER`, item=HEADER or ignore=HEADER")
	flags.StringArrayVar(&f.units, "unit", nil,
		"say a column's unit: `FIELD=UNIT`, with day, week, month, quarter, year, percent or fraction")
}

func (f *readingFlags) options() (options items.Options, err error) {
	options.Table, err = f.table.options()
	failures := []error{err}
	for _, text := range f.settings {
		setting, err := items.ParseSetting(text)
		options.Settings, failures = append(options.Settings, setting), append(failures, err)
	}
	for _, text := range f.columns {
		mapping, err := items.ParseMapping(text)
		options.Mappings, failures = append(options.Mappings, mapping), append(failures, err)
	}
	for _, text := range f.units {
		failures = append(failures, options.Units.Add(text))
	}
	return options, errors.Join(failures...)
}

package sidecar

import (
	"errors"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
)

var itemOptionNames = []string{"column", "unit", "set", "where", "sheet", "decimal", "encoding"}

// parseItemOptions reads each NAME=VALUE as the flag of that name would be read.
func parseItemOptions(given []string) (options items.Options, err error) {
	options.Table.Where = &table.Where{}
	var failures []error
	for _, option := range given {
		name, value, _ := strings.Cut(option, "=")
		failures = append(failures, addItemOption(&options, name, value))
	}
	if err := errors.Join(failures...); err != nil { // in full, since an option holds nothing of a sheet
		return options, huma.Error422UnprocessableEntity(strings.ReplaceAll(err.Error(), "\n", "; "))
	}
	return options, nil
}

func addItemOption(options *items.Options, name, value string) error {
	switch name {
	case "column":
		mapping, err := items.ParseMapping(value)
		options.Mappings = append(options.Mappings, mapping)
		return err
	case "unit":
		return options.Units.Add(value)
	case "set":
		setting, err := items.ParseSetting(value)
		options.Settings = append(options.Settings, setting)
		return err
	}
	err := options.Table.Set(name, value)
	if errors.Is(err, table.ErrNoSuchOption) {
		return read.Place{Field: "option"}.Errorf("%.40q is not known; %s", name, read.Suggest(name, itemOptionNames))
	}
	return err
}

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
	case "where":
		condition, err := table.ParseCondition(value)
		options.Table.Where.Conditions = append(options.Table.Where.Conditions, condition)
		return err
	case "sheet":
		options.Table.Sheet = value
	case "encoding":
		options.Table.Encoding = value
	case "decimal":
		mark, known := map[string]read.Decimal{"point": read.DecimalPoint, "comma": read.DecimalComma}[value]
		if options.Table.Decimal = mark; !known {
			return read.Place{Field: "--decimal"}.Errorf("must be point or comma")
		}
	default:
		return read.Place{Field: "option"}.Errorf("%.40q is not known; %s", name, read.Suggest(name, itemOptionNames))
	}
	return nil
}

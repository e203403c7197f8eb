package sales

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
)

// ParseOptions reads settings of the form NAME=VALUE, with the names and the values of the flags for deliveries.
func ParseOptions(settings []string) (o Options, err error) {
	o.Table.Where = &table.Where{}
	for _, setting := range settings {
		name, value, _ := strings.Cut(strings.TrimPrefix(setting, "--"), "=")
		if failure := o.set(name, value); failure != nil {
			err = errors.Join(err, read.Problems{harmless(read.Place{Field: "option " + read.Printable(name)}, "%v",
				failure)})
		}
	}
	return o, err
}

func (o *Options) set(name, value string) error {
	switch name {
	case "quantity":
		o.Quantities = append(o.Quantities, value)
	case "item":
		o.Item = value
	case "date":
		o.Date = value
	case "by":
		o.By = value
	case "join-codes":
		return choose(&o.JoinCodes, cmp.Or(value, "true"), map[string]bool{"true": true, "false": false})
	case "date-order":
		return choose(&o.Order, value, map[string]Order{"dmy": DayFirst, "mdy": MonthFirst})
	case "issues":
		return choose(&o.Issues, value, map[string]Sign{"positive": Positive, "negative": Negative})
	case "blanks":
		return choose(&o.Blanks, value, map[string]Meaning{"zero": Zero, "unknown": Unknown})
	default:
		err := o.Table.Set(name, value)
		if errors.Is(err, table.ErrNoSuchOption) {
			return errors.New("is not known; there are item, date, quantity, by, where, sheet, encoding, decimal, " +
				"date-order, issues, blanks and join-codes")
		}
		return err
	}
	return nil
}

func choose[T any](into *T, value string, choices map[string]T) error {
	chosen, found := choices[value]
	if !found {
		return errors.New("must be " + strings.Join(slices.Sorted(maps.Keys(choices)), " or "))
	}
	*into = chosen
	return nil
}

package table

import (
	"errors"

	"github.com/jointlot/jointlot/internal/read"
)

// ErrNoSuchOption is what [Options.Set] returns for a name that is not a table's.
var ErrNoSuchOption = errors.New("is not an option of a table")

// Set takes the value of the flag with a name. For where, the options must have a [Where] already.
func (o *Options) Set(name, value string) error {
	switch name {
	case "where":
		condition, err := ParseCondition(value)
		o.Where.Conditions = append(o.Where.Conditions, condition)
		return err
	case "sheet":
		o.Sheet = value
	case "encoding":
		o.Encoding = value
	case "decimal":
		mark, known := map[string]read.Decimal{"point": read.DecimalPoint, "comma": read.DecimalComma}[value]
		if o.Decimal = mark; !known {
			return read.Place{Field: "--decimal"}.Errorf("must be point or comma")
		}
	default:
		return ErrNoSuchOption
	}
	return nil
}

package items

import (
	"strings"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// mark is a currency or a unit of measure that stands in a field's header or beside its figure.
type mark struct {
	on, kind Field
	text     string
}

func parseCurrency(text string) (string, error)     { return strings.ToUpper(text), nil }
func parseCurrencyCode(text string) (string, error) { return parseCurrency(text) }
func parseMeasure(text string) (string, error)      { return text, nil }

func (c *checkup) converted(s Setting) Setting { return s }

func (c *checkup) settleMeasures() {
	if c.only == "" {
		c.vendor.Measures = solver.Measures{
			Currency: solver.Currency(c.own(Currency, protocol.Vendor).Text),
			Unit:     c.own(UnitOfMeasure, protocol.Vendor).Text,
		}
	}
}

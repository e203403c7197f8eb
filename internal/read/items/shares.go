package items

import (
	"fmt"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
)

// shareSurvey notes how a column writes its shares.
type shareSurvey struct {
	signed, bare     int
	small, large     int // the lines of a bare number up to 1, and of one above
	smallAs, largeAs float64
}

func (s *shareSurvey) add(line int, x float64, percent bool) {
	switch {
	case percent:
		s.signed++
		return
	case x > 1 && s.large == 0:
		s.large, s.largeAs = line, x
	case x > 0 && x <= 1 && s.small == 0:
		s.small, s.smallAs = line, x
	}
	s.bare++
}

// settleShares decides whether a bare 25 or 0.25 is meant as 25%.
func (t *tableSource) settleShares() {
	for f, c := range t.eachColumn {
		s := c.shares
		if _, rate, isHolding := f.holdingParts(); isHolding && s.signed > 0 && s.bare == 0 && t.columns[rate] == nil {
			t.columns[f], t.columns[rate] = nil, c
			c.notes = append(c.notes, "a rate, since its cells are percentages")
		}
	}
	t.listColumns()
	for f, c := range t.eachColumn {
		s := c.shares
		if !f.has(fraction) {
			continue
		}
		switch c.scale = t.options.Units.scales[f]; {
		case c.scale != "":
			c.notes = append(c.notes, "as a "+string(c.scale))
		case s.large > 0 && s.small > 0 && f.takesPeriod() && !t.isSet(f):
			t.complain(c.index, "has %v on line %d and %v on line %d, so it could hold fractions or percentages; "+
				"give --unit %s=fraction or --unit %[5]s=percent",
				s.smallAs, s.small, s.largeAs, s.large, f)
		case s.small > 0 && c.titledPercent && c.period != "" && c.period != Year && !t.isSet(f):
			t.complain(c.index, "has %v on line %d, which for a %s could well be %[1]v%%; "+
				"give --unit %[4]s=percent or --unit %[4]s=fraction", s.smallAs, s.small, c.period, f)
		case s.large > 0 && s.small == 0:
			c.scale = Percent
			c.notes = append(c.notes, fmt.Sprintf("percentages: %v is %[1]v%%; --unit %s=fraction says otherwise",
				s.largeAs, f))
		case s.small > 0 && c.rank != rankOwnName:
			c.notes = append(c.notes, fmt.Sprintf("fractions: %v is %.4g%%; --unit %s=percent says otherwise",
				s.smallAs, 100*s.smallAs, f))
		}
	}
}

// surveyShare runs before the decimal mark is known, which it does not need: a
// share has no thousands, so the smaller reading is the right one.
func (t *tableSource) surveyShare(row *table.Row, c *column) {
	if _, _, stored := row.Stored(c.index); stored {
		if cell, err := t.numbers.Read(row, c.index); err == nil {
			c.shares.add(row.Line, cell.Value, cell.Percent)
		}
	} else if n, err := read.ParseNumber(row.Cell(c.index)); err == nil {
		x, settled := n.Under(read.AnyDecimal)
		if !settled {
			x = min(n.Point, n.Comma)
		}
		c.shares.add(row.Line, x, n.Percent)
	}
}

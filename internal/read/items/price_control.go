package items

import "github.com/jointlot/jointlot/internal/read/table"

// priceControl is how SAP says, row by row, whether an item is valued at its standard or its moving price.
type priceControl struct{ control, moving int }

// findPriceControl makes one column of the two, if the user has chosen neither.
func (t *tableSource) findPriceControl() {
	header, c := &t.table.Header, t.columns[BuyerUnitCost]
	standard := header.FindNamed("standardprice", "stprs")
	p := priceControl{
		control: header.FindNamed("pricecontrol", "vprsv"),
		moving:  header.FindNamed("movingprice", "movingaverageprice", "verpr"),
	}
	if c == nil || c.rival == nil || min(standard, p.control, p.moving) < 0 {
		return
	}
	c.index, c.title, c.rival, c.priceControl = standard, t.table.Title(standard), nil, &p
	c.notes = append(c.notes, t.table.Title(p.moving)+" where "+t.table.Title(p.control)+" is V")
}

// in returns the column that holds the field in a row.
func (c *column) in(row *table.Row) *column {
	if c.priceControl == nil || row.Cell(c.priceControl.control) != "V" {
		return c
	}
	moving := *c
	moving.index = c.priceControl.moving
	return &moving
}

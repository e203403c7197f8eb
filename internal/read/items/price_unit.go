package items

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/solver"
)

var (
	// priceUnitHeaders are SAP's, and the like. Odoo's price_unit is a price, so only the cells can tell.
	priceUnitHeaders = table.NewVocabulary(`priceunit priceunitqty peinh per priceper costper pricingunit costunit`)
	powerOfTen       = regexp.MustCompile(`^(0|10*|1[.,]000)([.,]0+)?$`)
	wholeNumber      = regexp.MustCompile(`^\d+([.,]0+)?$`)
)

// findPriceUnit looks for a column that says how many units another's cost is for.
func (t *tableSource) findPriceUnit(mapped map[int]bool) {
	for i := range t.table.Header.Len() {
		if t.priceUnit >= 0 || mapped[i] || !priceUnitHeaders.Is(t.table.Title(i)) || !t.hasCostBeside(i) {
			continue
		}
		switch areRound, areWhole := t.surveyPriceUnit(i); {
		case areRound, areWhole && table.Squeeze(t.table.Title(i)) == "peinh":
			t.priceUnit = i
		case areWhole:
			t.complain(i, "could be a price, or the units that the cost is for; give --column %s or --column %s",
				table.Quoted("price_unit="+t.table.Title(i)), table.Quoted("ignore="+t.table.Title(i)))
		}
	}
}

func (t *tableSource) hasCostBeside(column int) bool {
	for i := range t.table.Header.Len() {
		if h, known := readHeading(t.table.Header.Cell(i)); i != column && known &&
			h.field.Key() == BuyerUnitCost.Key() {
			return true
		}
	}
	return slices.ContainsFunc(t.options.Mappings, func(m Mapping) bool {
		return m.meaning == meansPrice || strings.HasSuffix(m.meaning, BuyerUnitCost.Key())
	})
}

func (t *tableSource) surveyPriceUnit(column int) (areRound, areWhole bool) {
	cells, round, whole := slices.DeleteFunc(t.table.FirstCells(column, 1000), table.IsUnknown), 0, 0
	for _, text := range cells {
		if figure, _ := cutMeasure(text); powerOfTen.MatchString(figure) || solver.UsualUnit(text) == "each" {
			round++
		} else if wholeNumber.MatchString(figure) {
			whole++
		}
	}
	return 10*round > 9*len(cells), 10*(round+whole) > 9*len(cells)
}

// perUnit divides a cost by the units that it is for.
func (t *tableSource) perUnit(cost float64, row *table.Row) (float64, error) {
	text := row.Cell(t.priceUnit)
	if table.IsUnknown(text) || solver.UsualUnit(text) == "each" {
		return cost, nil
	}
	figure, _ := cutMeasure(text)
	cell, err := t.numbers.ReadText(figure, t.priceUnit)
	if err != nil || cell.Value < 0 || cell.Value != math.Trunc(cell.Value) {
		return 0, fmt.Errorf("is for %.40q units, as %s says, and that is no whole number; correct it, "+
			"or give --column %s",
			text, t.table.Title(t.priceUnit), table.Quoted("ignore="+t.table.Title(t.priceUnit)))
	}
	return cost / max(cell.Value, 1), nil
}

package items

import (
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
)

func (t *tableSource) meanings() map[int]string {
	meanings := map[int]string{t.item: meansItem, t.priceUnit: "the units that a cost or price is for"}
	if t.options.Partners || t.hasPartners || t.options.Alone {
		meanings[t.partner] = "supplier" // as results and --column have it
		if t.only == protocol.Vendor {
			meanings[t.partner] = "customer"
		}
	}
	if t.hasLocations {
		meanings[t.location] = meansLocation
	}
	for f, c := range t.eachColumn {
		if meanings[c.index] = f.String(); c.priceControl != nil {
			meanings[c.priceControl.moving], meanings[c.priceControl.control] = f.String(), "which price counts"
		}
		if _, rate, isHolding := f.holdingParts(); t.isSet(f) || isHolding && t.isSet(rate) {
			meanings[c.index] += " (overridden by a flag)"
		} else if holding, isPart := f.partOf(); isPart && t.isSet(holding) {
			meanings[c.index] += " (overridden by --set " + holding.String() + ")"
		} else if t.isJoined(f) {
			meanings[c.index] += " (only for items that the history lacks)"
		} else if len(c.notes) > 0 {
			meanings[c.index] += " (" + strings.Join(c.notes, "; ") + ")"
		}
	}
	t.tiers.describe(meanings)
	return meanings
}

// partOf returns the holding cost that a unit cost or a holding rate goes into.
func (f Field) partOf() (holding Field, isPart bool) {
	for _, holding := range []Field{BuyerHoldingCost, VendorHoldingCost} {
		if unitCost, rate, _ := holding.holdingParts(); f == unitCost || f == rate {
			return holding, true
		}
	}
	return f, false
}

// describe tells the user how each column is read.
func (t *tableSource) describe() []string {
	lines := []string{fmt.Sprintf("%s: %s, %s", t.table.File, number.Plural(t.count, "item"), t.table.Source)}
	meanings := t.meanings()
	if t.hasPartners {
		t.warn("an item with several partners has a result for each, with its whole demand, so totals count it " +
			"more than once; --where chooses one")
	}
	var plain, ignored []string
	for i := range t.table.Header.Len() {
		switch title, meaning := t.table.Title(i), meanings[i]; {
		case title == "" || meaning == "" && (t.table.IsFiltered(i) || slices.Contains(t.historyColumns, i)):
		case meaning == "":
			ignored = append(ignored, title)
		case meaning == title:
			plain = append(plain, title)
		default:
			lines = append(lines, "  "+title+" → "+meaning)
		}
	}
	if len(plain) > 0 {
		lines = append(lines, "  read as named: "+strings.Join(plain, ", "))
	}
	if len(ignored) > 0 {
		lines = append(lines, "  ignored: "+read.Abridge(ignored))
	}
	for _, remark := range slices.Concat(t.table.Notices, t.table.Filtered(), t.remarks) {
		lines = append(lines, "  "+remark)
	}
	return lines
}

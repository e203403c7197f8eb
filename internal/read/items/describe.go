package items

import (
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/number"
)

// describe tells the user how each column is read.
func (t *tableSource) describe() []string {
	lines := []string{fmt.Sprintf("%s: %s, %s", t.table.File, number.Plural(t.count, "item"), t.table.Source)}
	meanings := map[int]string{t.item: meansItem, t.partner: meansPartner}
	for f, c := range t.eachColumn {
		meanings[c.index] = f.String()
		if _, rate, isHolding := f.holdingParts(); t.isSet(f) || isHolding && t.isSet(rate) {
			meanings[c.index] += " (overridden by a flag)"
		} else if t.isJoined(f) {
			meanings[c.index] += " (only for items that --demand lacks)"
		} else if len(c.notes) > 0 {
			meanings[c.index] += " (" + strings.Join(c.notes, "; ") + ")"
		}
	}
	t.tiers.describe(meanings)
	var plain, ignored []string
	for i := range t.table.Header.Len() {
		switch title, meaning := t.table.Title(i), meanings[i]; {
		case title == "":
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
	for _, remark := range slices.Concat(t.table.Notices, t.remarks) {
		lines = append(lines, "  "+remark)
	}
	return lines
}

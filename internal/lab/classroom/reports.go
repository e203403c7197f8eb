package classroom

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// mostOverstated bounds a reported cost: it is within this factor of the truth, either way.
const mostOverstated = 3

// Reportable returns the costs that a party's sheet has.
func Reportable(sheet protocol.Sheet) []items.Field {
	return slices.DeleteFunc(slices.Clone(Costs), func(f items.Field) bool { return f.In(sheet) == 0 })
}

func (t *table) owesReport(role protocol.Role) bool {
	return t.settings.Kind == Reports && t.State.Outcome == nil && !t.isBot(role) &&
		!slices.ContainsFunc(t.Log, func(e Entry) bool { return e.By == role })
}

// asReported returns a party's sheet with the costs that it has reported.
func (p *pair) asReported(sheet protocol.Sheet) protocol.Sheet {
	return game.Altered(sheet, func(b *solver.Buyer, v *solver.Vendor) {
		for _, field := range Costs {
			if cost, reported := p.Reported[field.String()]; reported {
				*field.Private(b, v) = cost
			}
		}
	})
}

func (t *table) report(role protocol.Role, costs map[items.Field]float64) error {
	if !t.owesReport(role) {
		return errMovedOn
	}
	truth, reported := t.settings.item().Sheet(role), map[string]float64{}
	maps.Copy(reported, t.Reported)
	for _, field := range Reportable(truth) {
		least, most := field.In(truth)/mostOverstated, field.In(truth)*mostOverstated
		if cost := costs[field]; !(cost >= least*(1-1e-9) && cost <= most*(1+1e-9)) {
			return Refusal(fmt.Sprintf("Not sent: nobody would believe that %s. Report from %s to %s.",
				strings.ReplaceAll(field.Key(), "_", " "), number.Significant(least, 4), number.Significant(most, 4)))
		}
		reported[field.String()] = costs[field]
	}
	t.Reported = reported
	t.note(role, protocol.TypePosition, 0)
	return asRefusal(t.advance())
}

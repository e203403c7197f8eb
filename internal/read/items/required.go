package items

import (
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/protocol"
)

// lacks returns the needed fields that nothing supplies. A missing service target is ServiceLevel.
func (r *reading) lacks(takes, hasColumn func(Field) bool, mayHavePrices, failsAnyway bool) (missing []Field) {
	supplied := func(f Field) bool { return hasColumn(f) || r.isSet(f) || r.isJoined(f) }
	mayHavePrices = mayHavePrices || r.twoFiles || slices.ContainsFunc(allFields, func(f Field) bool {
		return f.common() == PriceBreaks && supplied(f)
	})
	for f := range declared {
		unitCost, rate, isHolding := f.holdingParts()
		switch {
		case !f.has(required) || !takes(f) || supplied(f) || isHolding && supplied(unitCost) && supplied(rate):
		case f == BuyerHoldingCost && supplied(rate) && mayHavePrices, f == ProductionRate && supplied(Instant):
		default:
			missing = append(missing, f)
		}
	}
	// Certain demand needs no target, so only a forecast is sure to. Otherwise it is worth saying with the rest.
	if (r.hasForecast || failsAnyway || len(missing) > 0) && takes(ServiceLevel) && r.lacksTarget(supplied) {
		missing = append(missing, ServiceLevel)
	}
	return missing
}

func (r *reading) lacksTarget(supplied func(Field) bool) bool {
	isCertain := slices.Contains(r.options.Settings, Setting{Field: DemandSD})
	return !isCertain && !slices.ContainsFunc(allFields, func(f Field) bool { return f.has(service) && supplied(f) })
}

// requireColumns reports each needed field that nothing supplies, once and not for every row.
func (t *tableSource) requireColumns() {
	missing := t.lacks(t.takes, func(f Field) bool { return t.columns[f] != nil || t.misspelt[f] },
		t.tiers.lists > 0, len(t.problems) > 0)
	for _, f := range missing {
		if f == ServiceLevel && t.isCertain() {
			continue
		}
		cure := fmt.Sprintf("give --set %s=VALUE or --column %[1]s=HEADER", f)
		switch unitCost, rate, isHolding := f.holdingParts(); {
		case isHolding && t.columns[unitCost] != nil:
			cure = fmt.Sprintf("give --set %s=25%%, or whatever share of %s it is", rate, t.columns[unitCost].title)
		case f == BuyerHoldingCost && t.possibleCost() >= 0:
			title := t.table.Title(t.possibleCost())
			cure = fmt.Sprintf("if %s is what a unit costs, give --column %s --set %s=25%%, or whatever share it is",
				title, table.Quoted(unitCost.String()+"="+title), rate)
		case isHolding:
			cure += fmt.Sprintf(", or both %s and %s", unitCost, rate)
		case f == ServiceLevel:
			cure = "unless demand is certain, give --set service_level=0.95, or a fill_rate or a backorder_cost"
		case f.has(forecast) && t.history != nil:
			cure += ", or --sales FILE to forecast it"
		}
		t.complain(-1, "has no column for %s (%s); %s", f, f.Meaning(), cure)
	}
	if t.only == "" && slices.Contains(missing, ProductionRate) && slices.Contains(missing, SetupCost) {
		t.complain(-1, "has none of the vendor's costs; jointlot plan and jointlot offer need only the buyer's")
	}
}

// isCertain reports whether no item's demand is in doubt. It reads the table again, so it is for a run that fails.
func (t *tableSource) isCertain() bool {
	certain := !t.hasDemand && t.columns[DemandSD] != nil &&
		!slices.ContainsFunc(t.options.Settings, func(s Setting) bool { return s.Field.has(uncertain) && s.Value > 0 })
	_ = t.table.Each(func(row *table.Row) error { // the survey has met any other error
		for f, c := range t.eachColumn {
			certain = certain && (!f.has(uncertain) || !strings.ContainsAny(row.Cell(c.index), "123456789"))
		}
		if !certain {
			return table.ErrEnough
		}
		return nil
	})
	return certain
}

// requireSettings is requireColumns where there is no file of items, and flags must give every cost.
func (r *reading) requireSettings(only protocol.Role, demands *Demands) error {
	var flags []string
	for _, f := range r.lacks(sideTakes(only), func(Field) bool { return false }, false, false) {
		flags = append(flags, fmt.Sprintf("--set %s=VALUE", f))
	}
	if len(flags) == 0 {
		return nil
	}
	cure := strings.Join(flags, " ")
	if demands != nil {
		if at := slices.IndexFunc(demands.Unused, namesCost); at >= 0 {
			cure += fmt.Sprintf("; to use %s of %s too, give that file without --sales", demands.Unused[at],
				demands.File)
		}
	}
	return read.Place{Field: "--sales"}.Errorf("gives only the demand; add a FILE of items with their costs, or %s",
		cure)
}

// namesCost passes over a loose header such as Price, which among sales is the selling price.
func namesCost(title string) bool {
	h, known := readHeading(title)
	return known && h.field.isMoney() && h.rank > rankLoose
}

// SideOf tells whose file it is: the vendor's if it has a setup cost and no order cost, and else the buyer's.
func SideOf(file *read.File, options Options) protocol.Role {
	options.Only, options.Table.Where = "", nil
	r, side := &reading{options: options, usedMappings: map[Mapping]bool{}}, protocol.Buyer
	if main, err := r.open(file, "", sideTakes(""), false); err == nil { // reading it in earnest reports any
		_ = main.source(func(d *draft) bool {
			has := func(f Field) bool { return d.states[f] != absent || r.isSet(f) }
			if has(SetupCost) && !has(OrderCost) {
				side = protocol.Vendor
			}
			return !has(SetupCost) && !has(OrderCost)
		})
	}
	return side
}

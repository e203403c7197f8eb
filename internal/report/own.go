package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
)

// OwnLayout is how the buyer's own plans are written.
func OwnLayout(source string, top int) Layout[result.Own] {
	return listLayout("Plan", ownColumns(), top, func(plans []result.Own) list[result.Own] {
		return ownList(plans, source)
	})
}

func ownColumns() []Column[result.Own] {
	type (
		own     = result.Own
		figures = result.OwnFigures
	)
	of := func(o *own) *figures { return cmp.Or(o.OwnFigures, &figures{}) }
	figure := numbersOf(func(o *own) *figures { return o.OwnFigures })
	today := numbersOf(func(o *own) *result.Today { return of(o).Today })
	riding := numbersOf(func(o *own) *result.Riding { return of(o).Riding })
	return []Column[own]{
		textOf("item", itemTitle, func(o *own) string { return o.Item }),
		textOf("status", "Status", func(o *own) string { return string(o.Status) }),
		figure("shipment_size", "Shipment", Quantity, func(f *figures) float64 { return f.ShipmentSize }),
		figure("cycle_days", "Days apart", Quantity, func(f *figures) float64 { return f.CycleDays }),
		figure("order_up_to", "Order up to", Quantity, func(f *figures) float64 { return f.OrderUpTo }),
		figure("safety_stock", "Safety stock", Quantity, func(f *figures) float64 { return f.SafetyStock }),
		figure("reorder_point", "Reorder point", Quantity, func(f *figures) float64 { return f.ReorderPoint }),
		figure("fill_rate", "Fill rate", FinePercent, func(f *figures) float64 { return f.FillRate }),
		figure("buyer_cost", "Cost a year", Money, func(f *figures) float64 { return f.BuyerCost }),
		figure("service_level", "Service", Percent, func(f *figures) float64 { return f.Service }),
		today("current_shipment_size", "Today's size", Quantity,
			func(t *result.Today) float64 { return t.CurrentSize }),
		today("current_buyer_cost", "Cost today", Money, func(t *result.Today) float64 { return t.CurrentCost }),
		today("saving_vs_current", "Saving", Money, func(t *result.Today) float64 { return t.Saving }),
		unlessZero(figure("unit_price", "Unit price", Precise, func(f *figures) float64 { return f.UnitPrice })),
		unlessZero(figure("purchases", "Purchases", Money, func(f *figures) float64 { return f.Purchases })),
		textOf("supplier", "Supplier", func(o *own) string { return o.Supplier }),
		riding("delivery_cycle_days", "", Count, func(r *result.Riding) float64 { return float64(r.DeliveryDays) }),
		riding("trucks", "", Count, func(r *result.Riding) float64 { return r.Trucks }),
		riding("every", "On every", Count, func(r *result.Riding) float64 { return float64(r.Every) }),
		riding("first", "First", Count, func(r *result.Riding) float64 { return float64(r.First) }),
		riding("delivery_cost", "", Money, func(r *result.Riding) float64 { return r.DeliveryCost }),
		figure("demand", "Demand a year", Quantity, func(f *figures) float64 { return f.Demand }),
		figure("demand_sd", "", Quantity, func(f *figures) float64 { return f.DemandSD }),
		figure("forecast_error", "", Quantity, func(f *figures) float64 { return f.ForecastError }),
		textOf("demand_distribution", "", func(o *own) string { return string(of(o).Distribution) }),
		textOf("currency", "Currency", func(o *own) string { return string(of(o).Currency) }),
		textOf("unit", "Unit", func(o *own) string { return of(o).Unit }),
		textOf("reason", "Reason", func(o *own) string { return o.Reason }),
		textOf("notes", "Notes", func(o *own) string { return strings.Join(o.Notes, "; ") }),
	}
}

func ownList(plans []result.Own, source string) list[result.Own] {
	l := list[result.Own]{subtitle: "From " + source + "."}
	var (
		totals    sums
		notes     NoteList
		unplanned [][]string
	)
	for _, own := range plans {
		if own.OwnFigures == nil {
			unplanned = append(unplanned, []string{own.Item, own.Reason})
			continue
		}
		l.rows = append(l.rows, own)
		notes.Add(own.Item, own.Notes)
		if totals.add("Cost a year", own.Sheet.Currency, own.BuyerCost); own.Today != nil {
			totals.add("Saving against today's sizes", own.Sheet.Currency, own.Saving)
		}
	}
	names := "item demand shipment_size cycle_days first order_up_to safety_stock reorder_point fill_rate " +
		"unit_price buyer_cost current_shipment_size saving_vs_current"
	if slices.ContainsFunc(l.rows, func(o result.Own) bool { return o.Currency != l.rows[0].Currency }) {
		names += " currency"
	}
	l.title, l.columns = "The buyer's own plan", inUse(pick(ownColumns(), names), l.rows)
	l.lead = append([]string{
		fmt.Sprintf("The buyer's own plan for %s.", number.Plural(len(l.rows), "item")),
		"At each order, top the stock up to the level given, which includes the safety stock.",
		"If you check stock daily instead, order one shipment whenever it falls to the reorder point.",
	}, ownCalendars(l.rows)...)
	l.totals, l.notes = totals, notes.Sentences()
	l.addAside("Not planned", unplanned)
	return l
}

func ownCalendars(plans []result.Own) (sentences []string) {
	const most = 10
	var vendors []string
	riders := map[string][]*result.Own{}
	for i := range plans {
		if key := items.PartnerKey(plans[i].Supplier); plans[i].Riding != nil {
			if riders[key] = append(riders[key], &plans[i]); len(riders[key]) == 1 {
				vendors = append(vendors, key)
			}
		}
	}
	for _, key := range vendors[:min(len(vendors), most)] {
		var (
			names []string
			every []int
		)
		for _, own := range riders[key] {
			names, every = append(names, own.Item), append(every, own.Every)
		}
		first := riders[key][0]
		sentences = append(sentences, fmt.Sprintf("From %s: %s",
			cmp.Or(first.Supplier, "the vendor"), Calendar(first.Trucks, first.DeliveryDays, names, every)))
	}
	if len(vendors) > most {
		sentences = append(sentences, "CSV, JSON and XLSX have every vendor's calendar.")
	}
	return sentences
}

package sidecar

import (
	"cmp"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// OwnPlan is what this party gives its ERP for one item, in units. A vendor has only the first and the last.
type OwnPlan struct {
	CycleDays       *float64 `json:"cycle_days,omitempty" doc:"The days between deliveries."`
	OrderUpTo       *float64 `json:"order_up_to,omitempty"`
	SafetyStock     *float64 `json:"safety_stock,omitempty"`
	ReorderPoint    *float64 `json:"reorder_point,omitempty"`
	FillRate        *float64 `json:"fill_rate,omitempty"`
	ProductionBatch *float64 `json:"production_batch,omitempty"`
}

// OwnLine is the plan for one line of a contract, by the item's sheet as it is now.
type OwnLine struct {
	Item    string `json:"item"`
	OwnItem string `json:"own_item,omitempty"`
	OwnPlan
}

func planFor(sheet protocol.Sheet, demand, q float64) OwnPlan {
	if b := sheet.Buyer; b != nil {
		s := b.Stocking(q)
		return OwnPlan{&s.CycleDays, &s.OrderUpTo, &s.SafetyStock, &s.ReorderPoint, &s.FillRate, nil}
	}
	if v := sheet.Vendor; v != nil && v.CanSupply(demand) {
		return OwnPlan{CycleDays: new(q / demand * solver.DaysPerYear), ProductionBatch: new(v.Cost(demand, q).Batch)}
	}
	return OwnPlan{}
}

func ownLines(tx *bolt.Tx, schedule *protocol.Schedule) (lines []OwnLine) {
	for _, line := range schedule.Lines {
		item, _, _ := sheets.Get(tx, line.Item) // without a sheet, a line has no figures
		lines = append(lines, OwnLine{line.Item, item.OwnCode, planFor(item.Sheet, line.Demand, line.ShipmentSize)})
	}
	return lines
}

// addOwnPlan adds the planner's figures, and sets the terms on the table against today.
func addOwnPlan(record *caseRecord, situation *agent.Situation, n *Negotiation) {
	own, sheet, view := n.Own, record.Case.Sheet, &record.Case.View
	if sheet.Trade().Baseline == solver.BaselineToday {
		own.Baseline = solver.BaselineToday
	}
	own.CostToday = record.CostToday
	if q := cmp.Or(sheet.Trade().CurrentShipmentSize, view.CurrentShipmentSize); q > 0 && !n.Contract {
		own.CurrentShipmentSize, own.CostToday = q, new(costAt(sheet, view.Demand, q, situation.BaselineSize))
	}
	if own.CostUnderProposal == nil {
		return
	}
	if !n.Contract {
		own.OwnPlan = planFor(sheet, view.Demand, n.ShipmentSize)
	}
	if own.CostToday != nil {
		own.GainVsCurrent = new(*own.CostToday - *own.CostUnderProposal)
		if loss := -*own.GainVsCurrent; loss > 0.005 && n.Reason == "" {
			n.Notes = append(n.Notes, "under these terms this party pays "+number.Money(loss)+
				" a year more than it does today; with the baseline today it would not sign them")
		}
	}
	if b := sheet.Buyer; b != nil && n.Reason == "" {
		n.Notes = append(n.Notes, result.BuyersNotes(b, n.ShipmentSize, *n.SidePayment)...)
	}
}

// costAt is the party's cost at any size, even one that its terms rule out, with the change in purchases.
func costAt(sheet protocol.Sheet, demand, q, baseline float64) float64 {
	prices := sheet.Trade().PriceBreaks
	rise := prices.PriceAt(q) - prices.PriceAt(baseline)
	if b := sheet.Buyer; b != nil {
		return b.Cost(q).Total() + b.Demand*rise
	}
	return sheet.Vendor.Cost(demand, q).Total() - demand*rise
}

// contractCostToday values the schedule as a party that insists on today would. It returns nil if that cannot be done.
func (s *sidecar) contractCostToday(tx *bolt.Tx, record *caseRecord) *float64 {
	found, _ := s.contentsOf(tx, record) // it fails only for an agreement
	if found.schedule == nil {
		return nil
	}
	// Most catalogues have no current sizes, and decoding all their sheets would be wasted.
	if first, _, _ := sheets.Get(tx, found.items[0]); !found.schedule.IsFromToday() &&
		first.Sheet.Trade().CurrentShipmentSize == 0 {
		return nil
	}
	sent := s.sheetsOf(tx, &record.Case)
	if sent == nil {
		return nil
	}
	today, byItem := *found.schedule, sent.ByItem()
	today.Lines = slices.Clone(today.Lines)
	sizes := make([]solver.Buyer, len(today.Lines))
	for i := range today.Lines {
		line := &today.Lines[i]
		line.CurrentSize = cmp.Or(byItem[line.Item].Trade().CurrentShipmentSize, line.CurrentSize)
		if line.CurrentSize == 0 {
			return nil
		}
		sizes[i].Demand, sizes[i].CurrentShipmentSize = line.Demand, line.CurrentSize
		if b := byItem[line.Item].Buyer; b != nil {
			b.Baseline = solver.BaselineToday
		}
	}
	if today.CycleDays > 0 && today.CurrentCycleDays == 0 {
		if today.Capacity > 0 && s.role == protocol.Vendor { // only the buyer knows the loads
			return nil
		}
		today.CurrentCycleDays, today.CurrentTrucks = solver.CurrentCycleDays(sizes), 1
	}
	stake, err := s.Side.(agent.ContractSide).Stake(sent, &today) // or the agent would not have started
	if err != nil {
		return nil
	}
	return new(record.Case.Stake.With + stake.Without - stake.With)
}

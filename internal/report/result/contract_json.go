package result

import (
	"slices"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// ContractReport is a contract as programs get it. Its JSON is a promise to scripts.
type ContractReport struct {
	Supplier string          `json:"supplier,omitempty"`
	Status   protocol.Status `json:"status"`
	Cause    protocol.Cause  `json:"cause,omitempty"`
	Reason   string          `json:"reason,omitempty"`
	// ContractFigures is nil for an invalid contract.
	*ContractFigures
	Rounds    *int                `json:"rounds,omitempty"`
	Notes     []string            `json:"notes,omitempty"`
	LeftOut   []protocol.LeftOut  `json:"left_out,omitempty"`
	Lines     []Line              `json:"lines"`
	Agreement *protocol.Agreement `json:"agreement,omitempty"`
}

// ContractFigures are yearly amounts, as in [Figures].
type ContractFigures struct {
	Saving      float64           `json:"saving"`
	SidePayment solver.Cents      `json:"side_payment"`
	BuyerGain   float64           `json:"buyer_gain"`
	VendorGain  float64           `json:"vendor_gain"`
	DelayCost   float64           `json:"delay_cost,omitempty"`
	Deliveries  solver.Deliveries `json:"deliveries,omitzero"`
	Independent ContractPlan      `json:"independent"`
	Integrated  ContractPlan      `json:"integrated"`
}

// ContractPlan is a plan with the loads of its deliveries, if it has a calendar.
type ContractPlan struct {
	*solver.ContractPlan
	AverageLoad  float64 `json:"average_load,omitempty"`
	HeaviestLoad float64 `json:"heaviest_load,omitempty"`
}

// Line is one line of a contract.
type Line struct {
	Item   string  `json:"item"`
	Demand float64 `json:"demand"`
	// ShipmentSize is the size that stands: the deal's, or else the independent one.
	ShipmentSize    float64          `json:"shipment_size"`
	SidePayment     solver.Cents     `json:"side_payment"`
	DiscountPerUnit float64          `json:"discount_per_unit"`
	Independent     *solver.LinePlan `json:"independent"`
	Integrated      *solver.LinePlan `json:"integrated"`
}

// ContractReport returns the report on a result that has a contract.
func (r *Result) ContractReport() *ContractReport {
	c := r.Contract
	report := &ContractReport{
		Supplier: r.Item, Status: r.Status, Cause: r.Cause, Reason: r.Reason, Rounds: r.Rounds, Notes: r.Notes,
		LeftOut: c.LeftOut, Lines: []Line{}, Agreement: r.Agreement,
	}
	if r.Figures == nil {
		return report
	}
	report.ContractFigures = &ContractFigures{
		Saving: r.Saving, SidePayment: r.SidePayment, BuyerGain: r.BuyerGain,
		VendorGain: r.VendorGain, DelayCost: r.DelayCost,
		Deliveries: c.Deliveries, Independent: c.withLoads(&c.Plans.Independent),
		Integrated: c.withLoads(&c.Plans.Integrated),
	}
	var paying *protocol.Schedule
	if r.IsDeal() {
		paying = c.Schedule.Paying(r.SidePayment)
	}
	if a := r.Agreement; a != nil && a.Version == protocol.ContractVersion {
		report.Agreement = new(*a)
		report.Agreement.Schedule = paying
	}
	report.Lines = make([]Line, len(c.Lines))
	for i := range report.Lines {
		line := Line{
			Item: c.Items[i], Demand: c.Lines[i].Buyer.Demand, Independent: &c.Plans.Independent.Lines[i],
			Integrated: &c.Plans.Integrated.Lines[i],
		}
		if line.ShipmentSize = line.Independent.ShipmentSize; paying != nil {
			line.ShipmentSize, line.SidePayment = line.Integrated.ShipmentSize, *paying.Lines[i].SidePayment
			line.DiscountPerUnit = float64(line.SidePayment) / (100 * line.Demand)
		}
		report.Lines[i] = line
	}
	return report
}

func (c *Contract) withLoads(plan *solver.ContractPlan) ContractPlan {
	loaded := ContractPlan{ContractPlan: plan}
	if plan.CycleDays > 0 {
		for _, line := range c.Lines {
			loaded.AverageLoad += line.Buyer.Load(solver.SizeOnCalendar(line.Buyer.Demand, 1, plan.CycleDays))
		}
		loaded.HeaviestLoad = slices.Max(plan.Loads(c.Lines))
	}
	return loaded
}

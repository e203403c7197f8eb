package result

import (
	"cmp"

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
	Currency    solver.Currency   `json:"currency,omitempty"`
	Baseline    solver.Baseline   `json:"baseline,omitempty"`
	Saving      float64           `json:"saving"`
	SidePayment solver.Cents      `json:"side_payment"`
	BuyerGain   float64           `json:"buyer_gain"`
	VendorGain  float64           `json:"vendor_gain"`
	Payer       protocol.Role     `json:"payer,omitempty"`
	DelayCost   float64           `json:"delay_cost,omitempty"`
	Deliveries  solver.Deliveries `json:"deliveries,omitzero"`
	Independent ContractPlan      `json:"independent"`
	Integrated  ContractPlan      `json:"integrated"`
	Current     *ContractPlan     `json:"current,omitempty"`
	VsCurrent
	// WithoutDeal is the own plan, or today's if the buyer insists on that.
	WithoutDeal *ContractPlan `json:"-"`
}

// Line is one line of a contract.
type Line struct {
	Item   string  `json:"item"`
	Unit   string  `json:"unit,omitempty"`
	Demand float64 `json:"demand"`
	// ShipmentSize is that of the plan that stands: the deal's, or else the buyer's baseline.
	ShipmentSize    float64      `json:"shipment_size"`
	SidePayment     solver.Cents `json:"side_payment"`
	DiscountPerUnit float64      `json:"discount_per_unit"`
	Independent     *LinePlan    `json:"independent"`
	Integrated      *LinePlan    `json:"integrated"`
	Current         *LinePlan    `json:"current,omitempty"`
	Standing        *LinePlan    `json:"-"`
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
		Currency: r.Currency, Baseline: r.Baseline, Payer: r.Payer, Deliveries: c.Deliveries,
		Independent: *c.independent, Integrated: *c.integrated, Current: c.current, VsCurrent: r.VsCurrent,
	}
	var paying *protocol.Schedule
	if report.WithoutDeal = c.independent; r.buyerInsists {
		report.WithoutDeal = c.current
	}
	standing := report.WithoutDeal
	if r.IsDeal() {
		paying, standing = c.Schedule.Paying(r.SidePayment), c.integrated
	}
	if a := r.Agreement; a != nil && a.Version == protocol.ContractVersion {
		report.Agreement = new(*a)
		report.Agreement.Schedule = paying
	}
	report.Lines = make([]Line, len(c.Lines))
	for i := range report.Lines {
		line := Line{
			Item: c.Items[i], Unit: cmp.Or(c.Lines[i].Buyer.Unit, c.Lines[i].Vendor.Unit),
			Demand:      c.Lines[i].Buyer.Demand,
			Independent: &c.independent.lines[i], Integrated: &c.integrated.lines[i], Standing: &standing.lines[i],
		}
		if c.current != nil {
			line.Current = &c.current.lines[i]
		}
		if line.ShipmentSize = line.Standing.ShipmentSize; paying != nil {
			line.SidePayment = *paying.Lines[i].SidePayment
			line.DiscountPerUnit = float64(line.SidePayment) / (100 * line.Demand)
		}
		report.Lines[i] = line
	}
	return report
}

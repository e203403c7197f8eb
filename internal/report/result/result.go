// Package result is what the commands report for one item.
package result

import (
	"errors"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Proposed is the status of terms that were computed but not negotiated.
const Proposed protocol.Status = "proposed"

// NoDealPossible is the cause of a rejection where no terms could have met both minimum gains.
const NoDealPossible protocol.Cause = "no_deal_possible"

// Both stands for the two parties, where both lie or both lose.
const Both protocol.Role = "both"

// Misreport is what lies changed, by the true costs, against honest reports.
type Misreport struct {
	Liar protocol.Role `json:"liar"`
	// Factors holds what each field was multiplied by.
	Factors      map[string]float64 `json:"factors"`
	BuyerChange  float64            `json:"buyer_change"`
	VendorChange float64            `json:"vendor_change"`
	ChainLoss    float64            `json:"chain_loss"`
}

// Result is the outcome for one item. Its JSON is a promise to scripts: add
// fields, but never rename or remove one.
type Result struct {
	Item   string          `json:"item"`
	Status protocol.Status `json:"status"`
	Cause  protocol.Cause  `json:"cause,omitempty"`
	Reason string          `json:"reason,omitempty"`
	// Varied holds a sweep's values, by field.
	Varied map[string]float64 `json:"varied,omitempty"`
	// Figures is nil for an invalid item.
	*Figures
	// Rounds counts the counter-offers of a negotiation.
	Rounds    *int                `json:"rounds,omitempty"`
	Misreport *Misreport          `json:"misreport,omitempty"`
	Notes     []string            `json:"notes,omitempty"`
	Agreement *protocol.Agreement `json:"agreement,omitempty"`

	Input items.Item `json:"-"`
	// Contract is set if the result is for a whole contract. Item is then the supplier, and the figures are totals.
	Contract *Contract `json:"-"`
	// Transcript is set if the negotiation was traced.
	Transcript []transcript.Entry `json:"-"`
}

// Figures are yearly amounts, by the parties' true costs.
type Figures struct {
	solver.Solution
	// Saving is what the integrated plan saves, whether or not there is a deal.
	Saving float64 `json:"saving"`
	// ShipmentSize is the size that stands: the deal's, or else the independent one.
	ShipmentSize float64 `json:"shipment_size"`
	// Without a deal these four are 0.
	SidePayment     solver.Cents `json:"side_payment"`
	DiscountPerUnit float64      `json:"discount_per_unit"`
	BuyerGain       float64      `json:"buyer_gain"`
	VendorGain      float64      `json:"vendor_gain"`
	// DelayCost is what the rounds cost both parties, once. It is not taken off the gains.
	DelayCost float64 `json:"delay_cost,omitempty"`
	// Current is the plan for the current shipment size, if the item has one, and
	// SavingVsCurrent is how much less the size that stands costs in total.
	Current         *solver.Plan `json:"current,omitempty"`
	SavingVsCurrent *float64     `json:"saving_vs_current,omitempty"`
	// The gains against that plan count the payment. LosesVsCurrent names who is worse off than today.
	BuyerGainVsCurrent  *float64      `json:"buyer_gain_vs_current,omitempty"`
	VendorGainVsCurrent *float64      `json:"vendor_gain_vs_current,omitempty"`
	LosesVsCurrent      protocol.Role `json:"loses_vs_current,omitempty"`
}

// Invalid returns the result for an item that cannot be solved.
func Invalid(item items.Item, problems read.Problems) Result {
	item.Problems = problems
	return Result{
		Item: item.Name, Status: protocol.StatusInvalid, Reason: problems.Join("; "), Varied: item.Varied, Input: item,
	}
}

// Solve computes both plans and the side payment for an item.
func Solve(item items.Item, split solver.Split) Result {
	if len(item.Problems) > 0 {
		return Invalid(item, item.Problems)
	}
	solution, err := solver.Solve(item.Buyer, item.Vendor)
	if err != nil {
		return Invalid(item, item.Explain(err))
	}
	r := Result{
		Item: item.Name, Varied: item.Varied, Input: item,
		Figures: &Figures{Solution: solution, Saving: solution.Saving()},
	}
	if solution.Independent.SafetyFactorAtFloor || solution.Integrated.SafetyFactorAtFloor {
		r.Notes = append(r.Notes, floorNote(item.Buyer))
	}
	if q := item.CurrentShipmentSize; q > 0 {
		r.Current = new(solver.PlanAt(item.Buyer, item.Vendor, q))
		if !item.Buyer.Allows(q) {
			r.Notes = append(r.Notes,
				"the current shipment size breaks the pack size or the bounds, so it may cost less than either plan")
		}
	}
	payment, err := solution.SidePayment(split)
	switch {
	case errors.Is(err, solver.ErrNoSaving):
		r.NoDeal(protocol.StatusNoSaving, err.Error())
	case err != nil:
		place := read.Place{File: item.Place.File, Line: item.Place.Line, Field: "--side-payment"}
		return Invalid(item, read.Problems{place.Problemf("%v", err)})
	default:
		r.Status = Proposed
		r.settle(solution.Integrated, payment)
	}
	return r
}

func floorNote(buyer solver.Buyer) string {
	if buyer.ServiceLevel > 0.5 {
		return "the service level, not the backorder cost, sets the safety stock"
	}
	return "backorders are so cheap that no safety stock pays; the safety factor is held at its floor of 0"
}

// IsDeal reports whether the result has terms, proposed or agreed.
func (r *Result) IsDeal() bool { return r.Status == Proposed || r.Status == protocol.StatusAgreed }

// Conclude replaces the computed terms by a negotiation's outcome.
func (r *Result) Conclude(outcome *protocol.Outcome) {
	if outcome.Agreement == nil {
		r.NoDeal(outcome.Status, outcome.Reason)
		r.Cause = outcome.Cause
		return
	}
	r.Status, r.Reason, r.Agreement = outcome.Status, "", outcome.Agreement
	if r.Contract != nil {
		r.settle(r.Integrated, r.Agreement.SidePayment)
		return
	}
	r.settle(solver.PlanAt(r.Input.Buyer, r.Input.Vendor, r.Agreement.ShipmentSize), r.Agreement.SidePayment)
}

// NoDeal lets the independent plan stand.
func (r *Result) NoDeal(status protocol.Status, reason string) {
	r.Status, r.Reason = status, reason
	r.settle(r.Independent, 0)
}

func (r *Result) settle(plan solver.Plan, payment solver.Cents) {
	r.ShipmentSize, r.SidePayment = plan.ShipmentSize, payment
	if r.Contract == nil {
		r.DiscountPerUnit = float64(payment) / (100 * r.Input.Buyer.Demand)
	}
	r.BuyerGain, r.VendorGain = solver.Solution{Independent: r.Independent, Integrated: plan}.Gains(payment)
	if r.Current != nil {
		r.compareWithToday(plan)
	}
}

func (f *Figures) compareWithToday(plan solver.Plan) {
	const halfACent = 0.005
	buyer, vendor := solver.Solution{Independent: *f.Current, Integrated: plan}.Gains(f.SidePayment)
	f.SavingVsCurrent = new(f.Current.TotalCost - plan.TotalCost)
	f.BuyerGainVsCurrent, f.VendorGainVsCurrent = &buyer, &vendor
	switch {
	case max(buyer, vendor) < -halfACent:
		f.LosesVsCurrent = Both
	case buyer < -halfACent:
		f.LosesVsCurrent = protocol.Buyer
	case vendor < -halfACent:
		f.LosesVsCurrent = protocol.Vendor
	default:
		f.LosesVsCurrent = ""
	}
}

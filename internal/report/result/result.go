// Package result is what the commands report for one item.
package result

import (
	"cmp"
	"errors"
	"math"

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

// Forfeit is the cause of a rejection where a party's program failed.
const Forfeit protocol.Cause = "forfeit"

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
	// ForfeitedBy goes with the cause [Forfeit].
	ForfeitedBy protocol.Role `json:"forfeited_by,omitempty"`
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
	// Contract is set if the result is for a whole contract. Item is then the vendor, and the figures are totals.
	Contract *Contract `json:"-"`
	// Transcript is set if the negotiation was traced.
	Transcript []transcript.Entry `json:"-"`
}

// Invalid returns the result for an item that cannot be solved.
func Invalid(item items.Item, problems read.Problems) Result {
	item.Problems = problems
	return Result{
		Item: item.Name, Status: protocol.StatusInvalid, Reason: problems.Join("; "), Varied: item.Varied, Input: item,
	}
}

// Detail says which plans get the planner's figures, which take a tenth of the time for each.
type Detail int

// The choices. A row of CSV shows only the plan that stands.
const (
	EveryPlan Detail = iota
	StandingPlan
)

// Solve computes both plans and the side payment for an item.
func Solve(item items.Item, split solver.Split) Result {
	r := Result{Input: item}
	r.solve(split, EveryPlan)
	return r
}

// solve works in place, since a result is large enough for copies to count.
func (r *Result) solve(split solver.Split, detail Detail) {
	item := &r.Input
	if len(item.Problems) > 0 {
		*r = Invalid(*item, item.Problems)
		return
	}
	var err error
	if r.Figures, err = figuresOf(&item.Buyer, &item.Vendor, detail); err != nil {
		*r = Invalid(*item, item.Explain(err))
		return
	}
	r.Item, r.Varied = item.Name, item.Varied
	switch payment, err := r.Payment(split); {
	case err == nil:
		r.Status = Proposed
		r.settle(true, payment)
	case errors.Is(err, solver.ErrNoSaving):
		if r.Independent.Stocking == (solver.Stocking{}) {
			r.Independent.complete(&item.Buyer, &item.Vendor)
		}
		r.NoDeal(protocol.StatusNoSaving, err.Error())
	default:
		place := read.Place{File: item.Place.File, Line: item.Place.Line, Field: "--side-payment"}
		*r = Invalid(*item, read.Problems{place.Problemf("%v", err)})
	}
}

func figuresOf(b *solver.Buyer, v *solver.Vendor, detail Detail) (*Figures, error) {
	solution, err := solver.Solve(*b, *v)
	if err != nil {
		return nil, err
	}
	f := &Figures{Measures: b.Or(v.Measures)}
	f.Denomination, f.Currency = f.Currency, f.Currency.Code()
	f.Independent.Plan, f.Integrated.Plan = solution.Independent, solution.Integrated
	switch f.Integrated.complete(b, v); {
	case solution.Integrated == solution.Independent:
		f.Independent = f.Integrated
	case detail == StandingPlan && b.FillRate == 0: // a note on the fill rate needs both
		f.Independent.completeWith(b, v, nil)
	default:
		f.Independent.complete(b, v)
	}
	if q := cmp.Or(b.CurrentShipmentSize, v.CurrentShipmentSize); q > 0 {
		if f.Current = planAt(b, v, q); v.CurrentShipmentSize > 0 && v.CurrentShipmentSize != q {
			insisting := *v
			insisting.Baseline = solver.BaselineToday
			f.eachOwnToday = new(solver.BaselinePlan(*b, insisting, q))
		}
	}
	if buyerInsists := b.Baseline == solver.BaselineToday; buyerInsists || v.Baseline == solver.BaselineToday {
		err = f.insistOnToday(b, v, buyerInsists)
	}
	f.Saving = f.FromBaseline().Saving()
	return f, err
}

func (f *Figures) insistOnToday(b *solver.Buyer, v *solver.Vendor, buyerInsists bool) error {
	const field = "buyer.current_shipment_size"
	if f.Current == nil {
		return solver.FieldErrors{{
			Field: field, Problem: "is missing, and the baseline is today; give the units in a shipment today",
		}}
	}
	f.buyerInsists = buyerInsists
	size, vendors := f.WithoutDeal().ShipmentSize, f.Current
	if q := v.BaselineSize(size, b.CurrentShipmentSize); q != vendors.ShipmentSize {
		vendors = planAt(b, v, q)
	}
	f.insist(solver.BaselinePlan(*b, *v, size), buyerInsists, &vendors.costs)
	if _, err := solver.ToCents(math.Round(f.insisted.TotalCost)); err != nil {
		return solver.FieldErrors{{Field: field, Problem: "makes today's cost too large to count in cents; check it"}}
	}
	return nil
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
	if r.Agreed = nil; r.Contract == nil && r.Agreement.ShipmentSize != r.Integrated.ShipmentSize {
		r.Agreed = planAt(&r.Input.Buyer, &r.Input.Vendor, r.Agreement.ShipmentSize)
	}
	r.settle(true, r.Agreement.SidePayment)
}

// NoDeal lets the buyer's baseline plan stand.
func (r *Result) NoDeal(status protocol.Status, reason string) {
	r.Status, r.Reason, r.Agreed = status, reason, nil
	r.settle(false, 0)
}

func (r *Result) settle(dealt bool, payment solver.Cents) {
	if r.Figures.settle(dealt, payment); r.Contract == nil {
		r.DiscountPerUnit = float64(payment) / (100 * r.Input.Buyer.Demand)
	}
	r.Notes = r.notes()
}

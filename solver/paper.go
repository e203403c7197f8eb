package solver

import (
	"errors"
	"fmt"
	"math"
)

// PaperStep is one pass through steps 3 and 4 of the paper's procedure.
type PaperStep struct {
	ShipmentsPerBatch int     // m
	Start             float64 // the q put into equation (12)
	SafetyFactor      float64 // the k that it gives
	Next              float64 // the q that equation (13) then gives
	// TotalCost is equation (11) on the pass in which q settles, and 0 before.
	TotalCost float64
}

// ErrNoPaperAnswer means that the paper's procedure broke down.
var ErrNoPaperAnswer = errors.New("the paper's procedure has no answer")

// PaperProcedure runs the procedure of the paper's section 4 as printed, and
// calls trace, unless it is nil, after each pass. It is for teaching and for
// comparison: it ignores the contract terms, may return a negative safety
// factor or a local optimum, and may fail with [ErrNoPaperAnswer]. Use [Solve]
// for decisions.
func PaperProcedure(b Buyer, v Vendor, trace func(PaperStep)) (Plan, error) {
	const maxBatchTrials = 100_000
	if err := Validate(b, v); err != nil {
		return Plan{}, err
	}
	b.LeadTimeDays, b.HoldingCost = 0, b.leastHoldingCost()
	buyer, vendor := newBuyerModel(&b), newVendorModel(&v, b.Demand)
	best := Plan{TotalCost: math.Inf(1)}
	for count := 1; count <= maxBatchTrials; count++ {
		plan, err := paperPlan(&buyer, vendor.curve(count), count, trace)
		if err != nil {
			return Plan{}, fmt.Errorf("%w: at m = %d, %w", ErrNoPaperAnswer, count, err)
		}
		if plan.TotalCost > best.TotalCost {
			return best, nil
		}
		best = plan
	}
	return Plan{}, fmt.Errorf("%w: the cost is still falling at m = %d", ErrNoPaperAnswer, maxBatchTrials)
}

// paperPlan runs steps 2 to 6 for one m.
func paperPlan(b *buyerModel, vendor curve, count int, trace func(PaperStep)) (Plan, error) {
	const (
		maxPasses = 1000
		tolerance = 1e-9
	)
	both := b.ownCurve().plus(vendor)
	q := math.Sqrt(both.fixed / both.holding)
	for range maxPasses {
		tail := b.bestTail(q)
		if !(tail > 0 && tail < 1) {
			return Plan{}, fmt.Errorf("no safety factor satisfies equation (12) for q = %.2f", q)
		}
		p := point{safety: safetyForTail(tail), q: q, sd: b.DemandSD * math.Sqrt(q/b.Demand)}
		square := (both.fixed + b.Demand*b.BackorderCost*p.sd*p.loss) /
			(both.holding + b.HoldingCost*p.sd/(2*q)*(p.k+p.loss/p.tail))
		step := PaperStep{ShipmentsPerBatch: count, Start: q, SafetyFactor: p.k, Next: math.Sqrt(square)}
		var plan Plan
		settled := math.Abs(step.Next-q) <= tolerance*q
		if settled {
			plan = newPlan(q, b.cost(p), vendorCostOn(vendor, q, count))
			step.TotalCost = plan.TotalCost
		}
		if trace != nil {
			trace(step)
		}
		if settled {
			return plan, nil
		}
		q = step.Next
	}
	return Plan{}, fmt.Errorf("q has not settled after %d passes", maxPasses)
}

package solver

import "math"

// term is one term of trade, told by what it does to the model. It sets only the hooks that it needs, and each
// hook does nothing for a sheet without the term. The search knows terms through these hooks alone.
type term struct {
	checkBuyer  func(*checker, *Buyer)
	checkVendor func(*checker, *Vendor)
	// limit narrows the sizes that the buyer allows. It must not fail on a sheet that breaks a rule.
	limit func(*Buyer, *Limits)
	// checkLimits says what to change if limit leaves no size within those that hold without the term.
	checkLimits func(c *checker, b *Buyer, without sizes)
	// variance is what the term adds to that of the demand over so many years.
	variance func(b *Buyer, years float64) float64
	// protect may raise the safety stock for shipments of q.
	protect func(b *Buyer, q float64, e *exposure)
	// buyerRates and vendorRates change what shipments within a range of sizes cost.
	buyerRates  func(*buyerCosts, sizes, *buyerRates)
	vendorRates func(*vendorCosts, sizes, *vendorRates)
}

// terms are applied in this order.
var terms []term

func init() { // some hooks lead back to the list, so it cannot be the variable's initial value
	terms = []term{
		forecastError, leadTimeSpread, gammaDemand, fillRate,
		priceBreaks, shelfLife, fixedCycle, wholesaler, otherDemand, shipmentCosts,
	}
}

// charge is a yearly cost of fixed/q + holding·q + flat.
type charge struct{ fixed, holding, flat float64 }

func (c charge) at(q float64) float64 { return c.fixed/q + c.holding*q + c.flat }

func (c charge) plus(d charge) charge {
	return charge{c.fixed + d.fixed, c.holding + d.holding, c.flat + d.flat}
}

func (c charge) leastWithin(r sizes) float64 {
	if c.holding <= 0 {
		return c.at(r.high)
	}
	return c.at(r.clamp(math.Sqrt(c.fixed / c.holding)))
}

// step is where a rate changes: the last size on one side, and the first on the other. Rates for a range
// with no step in it are exact. Where there are steps, a term names one near the middle, and gives rates that cost
// no more than the true ones anywhere in the range.
type step struct{ before, after float64 }

// gap is wider than slack, so that the two sides of a step are told apart.
const gap = 1e-10

func stepAfter(q float64) step  { return step{q, q * (1 + gap)} }
func stepBefore(q float64) step { return step{q * (1 - gap), q} }

type buyerRates struct {
	ordering, transport charge
	holdingCost, price  float64
	step                step
}

type vendorRates struct {
	holding, setups, shipping charge
	// count is m, or 0 if the runs do not follow this buyer. batch is set in that case alone.
	count int
	batch float64
	step  step
}

// buyerCosts is a buyer's sheet with any terms.
type buyerCosts struct {
	Buyer
	prices []PriceBreak
}

func newBuyerCosts(b Buyer) *buyerCosts {
	prices, _ := b.PriceBreaks.Breaks() // the sheet is valid
	return &buyerCosts{b, prices}
}

// setRates fills r in place, since it escapes through the hooks and a search needs many.
func (b *buyerCosts) setRates(within sizes, r *buyerRates) {
	*r = buyerRates{
		ordering: charge{fixed: b.Demand * b.orderCostPerShipment()}, holdingCost: b.HoldingCost,
		transport: charge{fixed: b.Demand * b.ShipmentCost},
	}
	for i := range terms {
		if change := terms[i].buyerRates; change != nil {
			change(b, within, r)
		}
	}
}

func (b *buyerCosts) cost(q float64) BuyerCost {
	var (
		r buyerRates
		e exposure
	)
	b.setRates(sizes{q, q}, &r)
	b.expose(q, r.holdingCost, &e)
	return BuyerCost{
		Ordering: r.ordering.at(q), Transport: r.transport.at(q), CycleStock: r.holdingCost * q / 2,
		SafetyStock: r.holdingCost * e.k * e.sd, Backorders: b.Demand / q * b.BackorderCost * e.sd * e.loss,
		UnitPrice: r.price, Purchases: b.Demand * r.price,
		FillRate: max(1-e.sd*e.loss/q, 0), SafetyFactor: e.k, SafetyFactorAtFloor: e.atFloor && e.sd > 0,
	}
}

// vendorCosts is a vendor's sheet with any terms, for one demand.
type vendorCosts struct {
	Vendor
	vendorModel
}

func newVendorCosts(v Vendor, demand float64) *vendorCosts {
	return &vendorCosts{v, newVendorModel(&v, demand)}
}

func (v *vendorCosts) setRates(within sizes, r *vendorRates) {
	*r = vendorRates{shipping: charge{fixed: v.demand * v.ShipmentCost}}
	v.setBatches(within, r)
	for i := range terms {
		if change := terms[i].vendorRates; change != nil {
			change(v, within, r)
		}
	}
}

func (v *vendorCosts) cost(q float64) VendorCost {
	var r vendorRates
	v.setRates(sizes{q, q}, &r)
	return VendorCost{
		Holding: r.holding.at(q), Setups: r.setups.at(q), Shipping: r.shipping.at(q),
		ShipmentsPerBatch: r.count, Batch: r.batch + float64(r.count)*q,
	}
}

// setBatches is equation (9). Where m changes within the range, the batch is put at the best size that any m reaches.
func (v *vendorCosts) setBatches(within sizes, r *vendorRates) {
	largest := v.freshBatch(v.demand)
	countAt := func(q float64) int { return int(min(float64(v.bestCount(q)), max(largest/q*(1+slack), 1))) }
	most, fewest := countAt(within.low), countAt(within.high)
	if r.count = most; most == fewest {
		c := v.curve(most)
		r.holding, r.setups = charge{holding: c.holding}, charge{fixed: c.fixed}
		return
	}
	reach := sizes{within.low * float64(fewest), min(within.high*float64(most), max(largest, within.high))}
	batch := reach.clamp(v.batch)
	r.holding = charge{holding: v.HoldingCost * (0.5 - v.idle), flat: v.HoldingCost * v.idle * batch / 2}
	r.setups = charge{flat: v.demand * v.SetupCost / batch}
	fewer := min(countAt(within.middle()), most-1)
	r.step = stepAfter(min(v.switchPoint(fewer), largest/float64(fewer+1)))
}

// checkTerms takes a copy, so that a classic sheet is checked without escaping to the heap.
func (b Buyer) checkTerms() FieldErrors {
	var c checker
	for i := range terms {
		if check := terms[i].checkBuyer; check != nil {
			check(&c, &b)
		}
	}
	return c.found
}

func (v Vendor) checkTerms() FieldErrors {
	var c checker
	for i := range terms {
		if check := terms[i].checkVendor; check != nil {
			check(&c, &v)
		}
	}
	return c.found
}

// narrowed applies each term's limit, and stops at the first that leaves no size.
func (b Buyer) narrowed() (Limits, FieldErrors) {
	var c checker
	limits := b.ownLimits()
	for _, t := range terms {
		if t.limit == nil {
			continue
		}
		without := limits.allowed()
		if t.limit(&b, &limits); limits.allowed().isEmpty() {
			t.checkLimits(&c, &b, without)
			break
		}
	}
	return limits, c.found
}

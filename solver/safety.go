package solver

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// safety is a safety factor with the normal tail that lies beyond it.
type safety struct {
	k    float64
	tail float64 // 1 − Φ(k), the chance of a stock-out
	loss float64 // ψ(k) = φ(k) − k·(1 − Φ(k))
}

// safetyForTail works from the tail, not from Φ, which rounds to 1 when
// backorders are very dear.
func safetyForTail(tail float64) safety {
	k := 0 - distuv.UnitNormal.Quantile(tail) // not −x, which turns 0 into −0
	return safety{k: k, tail: tail, loss: density(k) - k*tail}
}

// density is φ(k), to the bit as distuv gives it, but without the logarithm of σ that it takes each time.
func density(k float64) float64 {
	const logRoot2Pi = 0.918938533204672741780329736405617639861
	return math.Exp(-logRoot2Pi - k*k/2)
}

// buyerModel is a classic sheet with the constants that every cost needs.
type buyerModel struct {
	Demand, DemandSD, ShipmentCost, HoldingCost, BackorderCost, LeadTimeDays float64
	orderCostPerShipment                                                     float64
	Limits
	floor safety
}

var noSafetyStock = safetyForTail(0.5)

func newBuyerModel(b *Buyer) buyerModel {
	if b.ServiceLevel > 0.5 {
		return b.modelWith(safetyForTail(1 - b.ServiceLevel))
	}
	return b.modelWith(noSafetyStock)
}

func (b *Buyer) modelWith(floor safety) buyerModel {
	return buyerModel{
		b.Demand, b.DemandSD, b.ShipmentCost, b.HoldingCost, b.BackorderCost, b.LeadTimeDays,
		b.orderCostPerShipment(), b.ownLimits(), floor,
	}
}

// point is the buyer's best response to one shipment size.
type point struct {
	safety
	q       float64
	sd      float64 // s, the deviation of demand over a cycle and the lead time
	sdSlope float64 // θ = d ln s / d ln q, in (0, ½]
	atFloor bool
}

func (m *buyerModel) at(q float64) (p point) {
	m.move(&p, q)
	return p
}

// move is at in place. A search spends much of its time waiting for copies of points otherwise.
func (m *buyerModel) move(p *point, q float64) {
	cycle := q / m.Demand
	p.q, p.sd, p.sdSlope = q, m.deviation(q), cycle/(2*(cycle+m.LeadTimeDays/DaysPerYear))
	if tail := m.bestTail(q); tail < m.floor.tail {
		p.safety, p.atFloor = safetyForTail(tail), false
	} else {
		p.safety, p.atFloor = m.floor, true
	}
}

func (m *buyerModel) deviation(q float64) float64 {
	return m.DemandSD * math.Sqrt(q/m.Demand+m.LeadTimeDays/DaysPerYear)
}

// bestTail is 1 − Φ(k) of equation (12). From 1 upward no k satisfies it.
func (m *buyerModel) bestTail(q float64) float64 {
	return m.HoldingCost * q / (m.BackorderCost * m.Demand)
}

func (m *buyerModel) cost(p point) BuyerCost {
	shipments := m.Demand / p.q
	return BuyerCost{
		Ordering:            shipments * m.orderCostPerShipment,
		Transport:           shipments * m.ShipmentCost,
		CycleStock:          m.HoldingCost * p.q / 2,
		SafetyStock:         m.HoldingCost * p.k * p.sd,
		Backorders:          shipments * m.BackorderCost * p.sd * p.loss,
		FillRate:            max(1-p.sd*p.loss/p.q, 0),
		SafetyFactor:        p.k,
		SafetyFactorAtFloor: p.atFloor && m.DemandSD > 0,
	}
}

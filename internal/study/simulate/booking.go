package simulate

// booking counts the shipments that break out of what the planned size has booked: its trucks and its price.
type booking struct {
	overloaded, extraTruckCost float64
	belowBreak, extraPurchases float64
}

func (b *booking) check(p *policy, size float64) {
	if p.Buyer.TruckCapacity+p.Vendor.TruckCapacity > 0 {
		b.checkTrucks(p, size)
	}
	if len(p.prices) > 1 {
		b.checkPrice(p, size)
	}
}

// rounding is how far a shipment may miss the planned size though demand is certain.
const rounding = 1e-9

func (b *booking) checkTrucks(p *policy, size float64) {
	load := size * (1 - rounding)
	buyers := max(p.Buyer.Trucks(load)-p.Buyer.Trucks(p.size), 0)
	vendors := max(p.Vendor.Trucks(load)-p.Vendor.Trucks(p.size), 0)
	if buyers+vendors > 0 {
		b.overloaded++
		b.extraTruckCost += buyers*p.Buyer.ShipmentCost + vendors*p.Vendor.ShipmentCost
	}
}

func (b *booking) checkPrice(p *policy, size float64) {
	price := p.prices[0].Price
	for _, step := range p.prices {
		if size*(1+rounding) >= step.From {
			price = step.Price
		}
	}
	if b.extraPurchases += size * (price - p.price); price > p.price {
		b.belowBreak++
	}
}

package solver

// fixedCycle leaves one size, q = D·days/365. As on a calendar it is an average, so it need not be whole packs.
var fixedCycle = term{
	checkBuyer: func(c *checker, b *Buyer) { c.nonNegative("buyer.cycle_days", b.CycleDays) },
	limit: func(b *Buyer, l *Limits) {
		if q := b.demandIn(b.CycleDays); q > 0 && l.averaged().Allows(q) {
			*l = Limits{MinShipment: q, MaxShipment: q}
		} else if q > 0 {
			*l = Limits{MinShipment: 2 * q, MaxShipment: q} // which no size meets
		}
	},
	checkLimits: func(c *checker, b *Buyer, without sizes) {
		q, nearest, side := b.demandIn(b.CycleDays), without.low, "at least"
		if q > without.low {
			nearest, side = without.high, "at most"
		}
		c.fail("buyer.cycle_days", "makes shipments of %.6g, and they must be %s %.6g; make it %[2]s %.4[4]g days, "+
			"or change the bounds", q, side, nearest, nearest/b.demandIn(1))
	},
}

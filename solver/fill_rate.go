package solver

// fillRate holds the units that are late in a cycle, E(X − S)⁺, to (1 − β)·q.
var fillRate = term{
	checkBuyer: func(c *checker, b *Buyer) { c.share("buyer.fill_rate", b.FillRate) },
	protect: func(b *Buyer, q float64, e *exposure) {
		most := (1 - b.FillRate) * q / e.sd
		if b.FillRate == 0 || e.loss <= most {
			return
		}
		e.atFloor = true
		fallTo(most, e.k, e.k, func(k float64) (value, fall float64) {
			e.safety, _ = e.beyond(k)
			return e.loss, e.tail
		})
	},
}

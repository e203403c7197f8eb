package solver

import "math"

// brent closes in on the least of f between two ends, given a point below both. It takes the vertex of the parabola
// through the three lowest points while that gains ground, and else a golden section (Brent 1973, chapter 5).
// gonum's line searches need a derivative.
func brent(f func(float64) probe, from, best, to probe) float64 {
	const (
		maxSteps  = 100
		golden    = 0.3819660112501051
		tolerance = 1e-8
	)
	low, high, second, third := from.q, to.q, from, to
	if to.cost < from.cost {
		second, third = to, from
	}
	last, beforeLast := high-low, 2*(high-low)
	for range maxSteps {
		least := tolerance * best.q
		room := high - best.q
		if best.q-low > room {
			room = low - best.q
		}
		if math.Abs(room) <= 2*least {
			break
		}
		move := vertexFrom(best, second, third)
		if !(math.Abs(move) < math.Abs(beforeLast)/2 && best.q+move > low && best.q+move < high) {
			move, last = golden*room, room
		} else if math.Abs(move) < least {
			move = math.Copysign(least, room)
		}
		last, beforeLast = move, last
		next := f(best.q + move)
		worse := next
		if next.cost < best.cost {
			best, worse = next, best
		}
		if worse.q < best.q {
			low = worse.q
		} else {
			high = worse.q
		}
		if worse.cost <= second.cost {
			second, third = worse, second
		} else if worse.cost <= third.cost {
			third = worse
		}
	}
	return best.q
}

// vertexFrom returns how far from a the parabola through three points turns. It is not a number if they are in line.
func vertexFrom(a, b, c probe) float64 {
	viaB, viaC := (a.q-b.q)*(a.cost-c.cost), (a.q-c.q)*(a.cost-b.cost)
	return ((a.q-c.q)*viaC - (a.q-b.q)*viaB) / (2 * (viaB - viaC))
}

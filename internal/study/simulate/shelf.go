package simulate

import "math"

// shelf counts the units that are still unsold a shelf life after they arrived. The oldest
// sell first. Nothing is thrown away, since the model has no cost for that.
type shelf struct {
	life              float64 // in years, or 0
	lots              []lot
	received          float64
	measured, expired float64
}

type lot struct {
	expires, size float64
	upTo          float64 // all units received, up to its last one
}

func (s *shelf) put(now, size float64, measured bool) {
	if s.received += size; s.life > 0 && measured {
		s.lots, s.measured = append(s.lots, lot{now + s.life, size, s.received}), s.measured+size
	}
}

// inspect clears the lots that are sold or due.
func (s *shelf) inspect(now, stock float64) {
	for ; len(s.lots) > 0; s.lots = s.lots[1:] {
		oldest := s.lots[0]
		left := min(stock-(s.received-oldest.upTo), oldest.size)
		if left > 0 && oldest.expires > now {
			return
		}
		s.expired += max(left, 0)
	}
}

func (s *shelf) next() float64 {
	if len(s.lots) == 0 {
		return math.Inf(1)
	}
	return s.lots[0].expires
}

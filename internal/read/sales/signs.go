package sales

import (
	"math"

	"github.com/jointlot/jointlot/internal/read"
)

// Sign is the one that a sale has in the file.
type Sign string

// The signs.
const (
	Positive Sign = "positive"
	Negative Sign = "negative"
)

// signSurvey finds out whether the file is a ledger, in which what goes out is negative.
type signSurvey struct {
	positives, negatives int
	// in and out add up the first lines, since parsing every line once more would be slow.
	in, out float64
	// areTyped is set if a column has told the sales from the other movements.
	areTyped bool
	// reversed is the verdict. hasReceipts is set if the lines with the other sign are not returns.
	reversed, hasReceipts bool
}

func (s *signSurvey) add(text string) {
	const summed = 100_000
	switch {
	case text == "" || text == "0":
	case s.positives+s.negatives < summed || text[0] < '0' || text[0] > '9' || text[len(text)-1] == '-':
		n, err := read.ParseNumber(text)
		x := n.Point
		if math.IsNaN(x) {
			x = n.Comma
		}
		if err == nil && x < 0 {
			s.negatives++
		} else if err == nil && x > 0 {
			s.positives++
		}
		if err == nil && s.positives+s.negatives < summed {
			s.in, s.out = s.in+max(x, 0), s.out-min(x, 0)
		}
	default:
		s.positives++
	}
}

func (r *reader) settleSign() {
	const fewest = 3
	s := &r.signs
	mostly := s.negatives > s.positives || s.areTyped && s.out > s.in
	switch asked := r.options.Issues; {
	case asked == Positive:
	case asked == Negative, mostly && (s.areTyped || s.positives == 0):
		s.reversed, s.hasReceipts = true, !s.areTyped
		if s.positives == 0 {
			r.remark("%s are negative here, as in a stock ledger, so their sign is reversed", r.options.noun())
		} else {
			r.remark("%s are negative here, so their sign is reversed; the %d positive lines are %s", r.options.noun(),
				s.positives, map[bool]string{true: "taken off as returns", false: "left out as receipts"}[s.areTyped])
		}
	case !s.areTyped && (mostly || s.negatives >= fewest && s.out > 0.75*s.in):
		r.doubt(r.quantities[0], "has %d negative and %d positive quantities, as a stock ledger does; give "+
			"--issues negative if the negative ones are the %s, or --issues positive if they are returns",
			s.negatives, s.positives, r.options.noun())
	}
}

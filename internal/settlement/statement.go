package settlement

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Books are an agreement's lines with what was delivered.
type Books struct {
	Lines    []Terms
	Currency solver.Currency
	// Deliveries returns an item's, by day.
	Deliveries func(item string) []Delivery
}

// Drift is a line that would earn nothing as things stand, or is close to that.
type Drift struct {
	Item    string `json:"item"`
	OwnItem string `json:"own_item,omitempty"`
	Kept    bool   `json:"kept" doc:"True if it is still within its tolerance."`
	Warning string `json:"warning"`
}

const (
	noDeliveries = "nothing was delivered"
	notHeld      = "the agreement does not hold for it in this period"
	waits        = "its one delivery so far shows too little, so it is judged and paid with the next period"
)

// Statement returns that of any period by itself.
func (b *Books) Statement(p Period) (*protocol.Statement, error) {
	return b.statement(p, func(t *Terms) (protocol.StatementLine, error) {
		line, _, err := b.line(t, Period{max(p.From, t.Unsettled), p.To})
		return line, err
	})
}

// Next returns the statement for the first period that is not settled. Each line takes in all of its days that are not
// settled. One delivery shows no cycle, so unless it is of just the agreed size, its line waits for a second.
func (b *Books) Next(p Period) (*protocol.Statement, error) {
	return b.statement(p, func(t *Terms) (protocol.StatementLine, error) {
		line, v, err := b.line(t, Period{t.Unsettled, p.To})
		isPlain := line.Kept && !t.OnCalendar && math.Abs(line.MeanDelivery-t.Size) <= 0.5
		if line.Deliveries == 1 && v.meanDays == 0 && !isPlain && p.To+1 < t.Until {
			line = protocol.StatementLine{Item: t.Item, Reason: waits}
		}
		return line, err
	})
}

// Settle notes that a statement of [Books.Next] has been settled.
func (b *Books) Settle(s *protocol.Statement) {
	for i := range b.Lines {
		b.Lines[i].Unsettled = max(b.Lines[i].Unsettled, s.Lines[i].To+1)
	}
}

func (b *Books) statement(
	p Period, judge func(*Terms) (protocol.StatementLine, error),
) (*protocol.Statement, error) {
	s := &protocol.Statement{From: p.From, To: p.To, Currency: b.Currency}
	for i := range b.Lines {
		line, err := judge(&b.Lines[i])
		if err != nil {
			return nil, err
		}
		s.Lines, s.Total = append(s.Lines, line), s.Total+line.Rebate
	}
	return s, nil
}

func (b *Books) line(t *Terms, p Period) (line protocol.StatementLine, v verdict, err error) {
	if p.To = min(p.To, t.Until-1); p.To < p.From {
		return protocol.StatementLine{Item: t.Item, Reason: notHeld}, v, nil
	}
	line = protocol.StatementLine{Item: t.Item, From: p.From, To: p.To, Reason: noDeliveries}
	shipments := t.count(&line, b.Deliveries(t.Item))
	if line.Units = Round(line.Units); len(shipments) == 0 || line.Deliveries == 0 && line.Units == 0 {
		return line, v, nil
	}
	// A period with returns alone gives back what the last delivery earned.
	v = t.judge(shipments, max(line.Deliveries, 1))
	if !v.kept && t.isCutShort(p) && t.isKeptInHindsight(shipments, line.Deliveries) {
		v.kept, v.reason = true, fmt.Sprintf("the period was cut short, so the last %d days count", Hindsight)
	}
	if line.Kept, line.Reason = v.kept, v.reason; line.Deliveries > 0 {
		line.MeanDelivery, line.MeanDays = v.size, v.meanDays
	}
	if line.Kept {
		const most = 1e14 // cents; the lines of the largest contract then still add up in 64 bits
		smallest, earned := b.Currency.Smallest(), float64(t.Payment)*line.Units/t.Demand
		if !(math.Abs(earned) <= most) {
			return line, v, fmt.Errorf("the rebate on %s units of %.60q is too large to settle in exact cents",
				number.Quantity(line.Units), t.Item)
		}
		line.Rebate = solver.Cents(math.Round(earned/float64(smallest))) * smallest
	}
	return line, v, nil
}

// count adds up a line's days. It returns what the verdict goes by: the deliveries so far, without returns.
func (t *Terms) count(line *protocol.StatementLine, deliveries []Delivery) (shipments []Delivery) {
	since := max(cmp.Or(t.Since, t.Began), t.Began-Hindsight)
	for _, d := range deliveries {
		if d.Day < since || d.Day > line.To {
			continue
		}
		if d.Units > 0 {
			shipments = append(shipments, d)
		}
		if d.Day < line.From {
			continue
		}
		if line.Units += d.Units; d.Units > 0 {
			line.Deliveries++
		} else if last := len(shipments) - 1; line.Deliveries > 0 && d.reverses(shipments[last]) {
			if shipments[last].Units += d.Units; Round(shipments[last].Units) <= 0 {
				shipments, line.Deliveries = shipments[:last], line.Deliveries-1
			}
		}
	}
	return shipments
}

// isCutShort is true of a period at a change of agreement, which a partner can bring about at will.
func (t *Terms) isCutShort(p Period) bool {
	return p.From <= t.Began && t.Since > 0 && t.Since < t.Began || p.To == t.Until-1 && t.Until < t.signedUntil
}

func (t *Terms) isKeptInHindsight(shipments []Delivery, judged int) bool {
	first := shipments[len(shipments)-1].Day - Hindsight + 1
	count := len(shipments) - slices.IndexFunc(shipments, func(d Delivery) bool { return d.Day >= first })
	return count > judged && t.judge(shipments, count).kept
}

// Round takes off what adding fractions leaves behind, so that both parties come to the same units.
func Round(units float64) float64 {
	if rounded := math.Round(units*1e6) / 1e6; rounded != 0 {
		return rounded
	}
	return 0 // and not minus zero
}

// Drifts returns the lines of the running period that need the buyer's attention, with what it can do.
func (b *Books) Drifts(p Period) (drifts []Drift) {
	const nearly = 0.75 // of the tolerance
	for i := range b.Lines {
		t := &b.Lines[i]
		line, v, _ := b.line(t, Period{max(p.From, t.Unsettled), p.To}) // the statement reports any error
		if line.Deliveries == 0 || t.Payment == 0 || v.kept && v.strain < nearly {
			continue
		}
		warning := v.reason
		if v.kept {
			warning = "it has used " + number.Percent(v.strain) + " of its tolerance"
		}
		drifts = append(drifts, Drift{Item: t.Item, Kept: v.kept, Warning: warning + "; " + t.advice(&line, v)})
	}
	return drifts
}

// advice names the next delivery that would put the mean right.
func (t *Terms) advice(line *protocol.StatementLine, v verdict) string {
	if v.byDays || t.OnCalendar {
		return "deliveries should be " + number.Quantity(t.AgreedDays()) + " days apart"
	}
	next := t.Size + float64(line.Deliveries)*(t.Size-line.MeanDelivery)
	if next < t.Size/2 || next > 2*t.Size {
		return "deliveries should be of " + number.Quantity(t.Size) + " units"
	}
	return "a next delivery of " + number.Quantity(math.Round(next*100)/100) + " would put the mean right"
}

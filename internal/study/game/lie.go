package game

import (
	"cmp"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Lie has a party report one of its figures multiplied by a factor.
type Lie struct {
	Field  items.Field
	Factor float64
}

// ParseLies reads FIELD=F1,F2,… as one lie for each factor. Ranges are as in [items.ParseValues].
func ParseLies(text string) ([]Lie, error) {
	settings, err := items.ParseValues("--misreport", text)
	if err != nil {
		return nil, err
	}
	place := read.Place{Field: "--misreport " + text}
	lies := make([]Lie, len(settings))
	for i, s := range settings {
		if s.Field.Private(&solver.Buyer{}, &solver.Vendor{}) == nil {
			return nil, place.Errorf(
				"only a cost on the sheet, demand, demand_sd or production_rate can be misreported")
		}
		if s.Value < 0 {
			return nil, place.Errorf(
				"the factor must be 0 or more: 1.5 overstates by half, and 0.8 understates by a fifth")
		}
		lies[i] = Lie{s.Field, s.Value}
	}
	return lies, nil
}

// distort returns a party's sheet as it reports it.
func distort(sheet protocol.Sheet, lies []Lie) protocol.Sheet {
	return Altered(sheet, func(b *solver.Buyer, v *solver.Vendor) {
		for _, lie := range lies {
			*lie.Field.Private(b, v) *= lie.Factor
		}
	})
}

// Altered returns a changed copy of a party's sheet. Changes to the other's figures have no effect.
func Altered(sheet protocol.Sheet, change func(*solver.Buyer, *solver.Vendor)) protocol.Sheet {
	buyer, vendor := *cmp.Or(sheet.Buyer, &solver.Buyer{}), *cmp.Or(sheet.Vendor, &solver.Vendor{})
	change(&buyer, &vendor)
	if sheet.Buyer != nil {
		return protocol.Sheet{Buyer: &buyer}
	}
	return protocol.Sheet{Vendor: &vendor}
}

// CompareWithHonesty plays the item again with true sheets, and enters what the lies changed.
func (s *Setup) CompareWithHonesty(r *result.Result) error {
	if len(s.Lies) == 0 || r.Figures == nil {
		return nil
	}
	honest := *s
	honest.Lies = nil
	for _, stance := range []*Stance{&honest.Buyer, &honest.Vendor} {
		if stance.Strategy == Human { // nobody can say what a person would have done
			stance.Strategy = DefaultStrategy(s.Rules.Mode)
		}
	}
	baseline := result.Solve(r.Input, solver.Split{})
	if err := honest.Play(&baseline, false); err != nil {
		return err
	}
	m := &result.Misreport{
		Factors: map[string]float64{}, BuyerChange: r.BuyerGain - baseline.BuyerGain,
		VendorChange: r.VendorGain - baseline.VendorGain,
	}
	m.ChainLoss = 0 - m.BuyerChange - m.VendorChange
	for i, lie := range s.Lies {
		if m.Factors[lie.Field.String()] = lie.Factor; i == 0 {
			m.Liar = lie.Field.Side()
		} else if m.Liar != lie.Field.Side() {
			m.Liar = result.Both
		}
	}
	r.Misreport = m
	return nil
}

// PlayLie negotiates an item under one lie, and compares the outcome with honesty.
func (s Setup) PlayLie(item items.Item, lie Lie) (result.Result, error) {
	s.Lies = []Lie{lie}
	r := result.Solve(item, solver.Split{})
	err := s.Play(&r, false)
	if r.Varied, r.Agreement = map[string]float64{"factor": lie.Factor}, nil; err != nil {
		return r, err
	}
	err = s.CompareWithHonesty(&r)
	return r, err
}

package result

import (
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/solver"
)

const (
	misfitNote = "demand varies so much that the normal model fits it badly; " +
		"--set demand_distribution=gamma suits it better"
	lowFillNote = "the fill rate is far below the service level: stock-outs are rare, but so large that much of the " +
		"demand is met late; give --set fill_rate=0.95 to plan for the share that is met on time"
	fixedCycleNote = "cycle_days fixes the shipment size, so there is none to agree on"
	brokenNote     = "the current shipment size breaks the pack size or the bounds, so it may cost less than " +
		"either plan"
)

// notes are worked out anew for each outcome, since some depend on the gains.
func (r *Result) notes() (notes []string) {
	add := func(note string) {
		if note != "" {
			notes = append(notes, note)
		}
	}
	notes = slices.Clip(r.Input.Notes)
	if b := &r.Input.Buyer; r.Contract != nil {
		notes = r.Contract.notes()
	} else {
		add(floorNote(b, &r.Integrated, &r.Independent))
		if r.Current != nil && !b.Allows(r.Current.ShipmentSize) {
			add(brokenNote)
		}
		if _, poor := NormalMisfit(b, r.Standing().Stocking); poor {
			add(misfitNote)
		}
		if fillsBadly(b, &r.Standing().Stocking) {
			add(lowFillNote)
		}
		if !b.IsClassic() {
			notes = append(notes, termNotes(b, r.Standing().ShipmentSize, r.Standing().SafetyStock)...)
		}
		add(OneSidedNote(b.Measures, r.Input.Vendor.Measures))
	}
	if r.dealt {
		add(fragileNote(&r.baseline().costs, &r.Standing().costs, r.BuyerGain, r.VendorGain))
	}
	add(r.betterAloneNote())
	return notes
}

// fillsBadly is false where the user has chosen the fill rate.
func fillsBadly(b *solver.Buyer, s *solver.Stocking) bool {
	const far = 0.1
	return b.FillRate == 0 && s.FillRate < s.ServiceLevel-far
}

const staleNote = "a shipment and the safety stock together outlast the shelf life, so some units will expire; " +
	"simulate shows how many"

func goesStale(b *solver.Buyer, q, safetyStock float64) bool {
	const slack = 1 + 1e-9
	return b.ShelfLifeDays > 0 && (q+safetyStock)*solver.DaysPerYear > slack*b.Demand*b.ShelfLifeDays
}

func termNotes(b *solver.Buyer, q, safetyStock float64) (notes []string) {
	if goesStale(b, q, safetyStock) {
		notes = append(notes, staleNote)
	}
	if b.CycleDays > 0 {
		notes = append(notes, fixedCycleNote)
	}
	if b.ForecastError > 0 && b.ForecastError < 1 && b.ForecastError < b.Demand/1000 && b.DemandDistribution == "" {
		notes = append(notes, "forecast_error counts units a year, and is under one; if a share was meant, "+
			"multiply it by the demand")
	}
	return notes
}

// OneSidedNote says that a currency or a unit could not be checked, or is "".
func OneSidedNote(a, b solver.Measures) string {
	switch {
	case (a.Currency == "") != (b.Currency == ""):
		return "only one party's cost sheet names a currency, " +
			"so nothing has checked that the other's figures are in it too"
	case (a.Unit == "") != (b.Unit == ""):
		return "only one party's cost sheet names a unit, so nothing has checked that the other's figures count it too"
	}
	return ""
}

// floorNote says what sets the safety stock in the first of the plans in which the backorder cost does not.
func floorNote(b *solver.Buyer, plans ...*Plan) string {
	for _, p := range plans {
		switch {
		case !p.SafetyFactorAtFloor:
		case p.SafetyFactor > 0 && b.FillRate > 0 && math.Abs(p.FillRate-b.FillRate) < 1e-9:
			return "the fill rate, not the backorder cost, sets the safety stock"
		case p.SafetyFactor > 0:
			return "the service level, not the backorder cost, sets the safety stock"
		case b.FillRate > 0:
			return "the fill rate is met with no safety stock; the safety factor is held at its floor of 0"
		case b.ServiceLevel > 0.5:
			return "the service level is met with no safety stock; the safety factor is held at its floor of 0"
		default:
			return "backorders are so cheap that no safety stock pays; the safety factor is held at its floor of 0"
		}
	}
	return ""
}

func (f *Figures) betterAloneNote() string {
	if !f.buyerInsists {
		return ""
	}
	return betterAlone(f.Currency, f.Standing().BuyerOutlay()-f.SidePayment.Amount()-f.Independent.BuyerOutlay())
}

// BuyersNotes are those on some terms that the buyer's sheet alone gives.
func BuyersNotes(b *solver.Buyer, q float64, payment solver.Cents) (notes []string) {
	stocking := b.Stocking(q)
	if _, poor := NormalMisfit(b, stocking); poor {
		notes = append(notes, misfitNote)
	}
	notes = append(notes, termNotes(b, q, stocking.SafetyStock)...)
	if b.Baseline == solver.BaselineToday {
		better := b.Cost(q).Outlay() - payment.Amount() - b.Cost(b.Optimum()).Outlay()
		if note := betterAlone(b.Currency, better); note != "" {
			notes = append(notes, note)
		}
	}
	return notes
}

func betterAlone(currency solver.Currency, better float64) string {
	if better < currency.Smallest().Amount() {
		return ""
	}
	return "the buyer would do better still on its own: its own plan costs it " +
		number.MoneyIn(currency, better) + " a year less"
}

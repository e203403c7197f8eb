package report

import (
	"fmt"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

var (
	vsCurrentColumn = todayColumn("saving_vs_current", "Saving on today", func(f *result.Figures) *float64 {
		return f.SavingVsCurrent
	})
	buyerVsCurrentColumn = todayColumn("buyer_gain_vs_current", "Buyer on today", func(f *result.Figures) *float64 {
		return f.BuyerGainVsCurrent
	})
	vendorVsCurrentColumn = todayColumn("vendor_gain_vs_current", "Vendor on today", func(f *result.Figures) *float64 {
		return f.VendorGainVsCurrent
	})
	loserColumn = wordColumn("loses_vs_current", "Loses", func(f *result.Figures) string {
		return string(f.LosesVsCurrent)
	})
)

func todayColumn(name, title string, of func(*result.Figures) *float64) resultColumn {
	return resultColumn{Name: name, Title: title, Number: func(r *result.Result) (float64, bool) {
		if r.Figures == nil || r.Current == nil {
			return 0, false
		}
		return *of(r.Figures), true
	}}
}

func isBelowZero(amount float64) bool { return number.Money(amount)[0] == '-' }

func gainsOrLoses(gain float64) string {
	if isBelowZero(gain) {
		return "loses " + number.Money(-gain)
	}
	return "gains " + number.Money(gain)
}

// measuresFromToday reports whether both gains are against today already.
func measuresFromToday(r *result.Result) bool {
	return r.Current != nil && r.FromBaseline().Independent == r.Current.Plan && r.Baseline == solver.BaselineToday
}

// describeToday says what each party gains against today, since a gain on the own plan can be a loss on that.
func describeToday(r *result.Result) []string {
	if r.Current == nil || measuresFromToday(r) {
		return nil
	}
	today, together := "shipments", "save "+number.Money(*r.SavingVsCurrent)
	if r.Contract == nil {
		today += " of " + number.Quantity(r.Current.ShipmentSize)
	}
	if isBelowZero(*r.SavingVsCurrent) {
		together = "lose " + number.Money(-*r.SavingVsCurrent)
	}
	sentences := []string{
		fmt.Sprintf("Against today's %s, the two together %s a year.", today, together),
		fmt.Sprintf("On that measure the buyer %s and the vendor %s.",
			gainsOrLoses(*r.BuyerGainVsCurrent), gainsOrLoses(*r.VendorGainVsCurrent)),
	}
	switch r.LosesVsCurrent {
	case "":
		return sentences
	case result.Both:
		return append(sentences, "Both would pay more than they do today.")
	}
	return append(sentences, fmt.Sprintf("The %s would pay more than it does today.", r.LosesVsCurrent))
}

func todayTotals(s *result.Sums) []Total {
	items := " (" + number.Plural(s.CurrentItems, "item") + ")"
	return []Total{
		{"Cost today" + items, s.CurrentCost, Money}, {"Saving on today" + items, s.SavingVsCurrent, Money},
		{"Buyer gains on today", s.BuyerGainVsCurrent, Money}, {"Vendor gains on today", s.VendorGainVsCurrent, Money},
	}
}

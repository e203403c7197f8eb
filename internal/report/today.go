package report

import (
	"fmt"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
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
	loserColumn = resultColumn{Name: "loses_vs_current", Title: "Loses", Text: func(r *result.Result) string {
		if r.Figures == nil {
			return ""
		}
		return string(r.LosesVsCurrent)
	}}
)

func todayColumn(name, title string, of func(*result.Figures) *float64) resultColumn {
	return resultColumn{Name: name, Title: title, Number: func(r *result.Result) (float64, bool) {
		if r.Figures == nil || r.Current == nil {
			return 0, false
		}
		return *of(r.Figures), true
	}}
}

// describeToday says what each party gains against today, since a gain on the independent plan can be a loss on that.
func describeToday(r *result.Result) []string {
	change := func(gain float64) string {
		if gain < 0 && number.Money(-gain) != number.Money(0) {
			return "loses " + number.Money(-gain)
		}
		return "gains " + number.Money(max(gain, 0))
	}
	sentences := []string{
		fmt.Sprintf("Against today's shipments of %s, the two together save %s a year.",
			number.Quantity(r.Current.ShipmentSize), number.Money(*r.SavingVsCurrent)),
		fmt.Sprintf("On that measure the buyer %s and the vendor %s.",
			change(*r.BuyerGainVsCurrent), change(*r.VendorGainVsCurrent)),
	}
	switch r.LosesVsCurrent {
	case "":
		return sentences
	case result.Both:
		return append(sentences, "Both would pay more than they do today.")
	}
	return append(sentences, fmt.Sprintf("The %s would pay more than it does today.", r.LosesVsCurrent))
}

func todayTotals(s *result.Summary) []Total {
	items := " (" + number.Plural(s.CurrentItems, "item") + ")"
	return []Total{
		{"Cost today" + items, s.CurrentCost, Money}, {"Saving on today" + items, s.SavingVsCurrent, Money},
		{"Buyer gains on today", s.BuyerGainVsCurrent, Money}, {"Vendor gains on today", s.VendorGainVsCurrent, Money},
		{"Items on which a party pays more than today", float64(s.LosingItems), Count},
	}
}

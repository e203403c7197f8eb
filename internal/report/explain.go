package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

// Explain shows the working behind a result: each cost component, the paper's
// procedure pass by pass, and the split.
func Explain(r *result.Result) string {
	if r.Figures == nil {
		return ""
	}
	var out strings.Builder
	out.WriteString("\nWhere the cost comes from, a year\n\n")
	out.WriteString(components(r).String())
	out.WriteByte('\n')
	for _, sentence := range explainSymbols(&r.Input.Buyer, &r.Input.Vendor) {
		paragraph(&out, "  ", sentence)
	}
	if r.Input.Buyer.IsClassic() && r.Input.Vendor.IsClassic() {
		out.WriteString("\nThe paper's procedure\n\n")
		explainProcedure(&out, r)
	} else {
		out.WriteString("\nThe search\n\n")
		explainSearch(&out, r)
	}
	if r.IsDeal() {
		out.WriteString("\nThe split\n\n")
		explainSplit(&out, r)
	}
	return out.String()
}

func explainProcedure(out *strings.Builder, r *result.Result) {
	const head, tail = 30, 15
	paragraph(out, "  ",
		"For m = 1, 2, … it starts from the q of certain demand, takes k from equation (12) and a new q from "+
			"equation (13), and repeats until q settles. It stops at the first m that costs more than the one before.")
	var rows [][]string
	skipped := 0
	plan, err := solver.PaperProcedure(r.Input.Buyer, r.Input.Vendor, func(step solver.PaperStep) {
		row := []string{
			strconv.Itoa(step.ShipmentsPerBatch), number.Fixed(step.Start, 4), number.Fixed(step.SafetyFactor, 4),
			number.Fixed(step.Next, 4),
		}
		if len(rows) > 0 && slices.Equal(rows[len(rows)-1], row) {
			rows = rows[:len(rows)-1] // passes that differ beyond the digits shown
		}
		if step.TotalCost != 0 {
			row = append(row, number.Money(step.TotalCost))
		}
		if rows = append(rows, row); len(rows) > head+tail {
			rows, skipped = slices.Delete(rows, head, head+1), skipped+1
		}
	})
	if skipped > 0 {
		rows = slices.Insert(rows, head, []string{"…", number.Plural(skipped, "more row")})
	}
	out.WriteByte('\n')
	if len(rows) > 0 {
		grid(out, "rrrrr", slices.Insert(rows, 0, []string{"m", "q", "k by (12)", "new q by (13)", "Total by (11)"}))
		out.WriteByte('\n')
	}
	paragraph(out, "  ", compareWithPaper(r, plan, err))
}

func compareWithPaper(r *result.Result, paper solver.Plan, err error) string {
	if err != nil {
		return "Here " + err.Error() + ". jointlot keeps k at or above its floor, and so finds the plan above."
	}
	answer := fmt.Sprintf("It ends at m = %d, q = %s and k = %s, for %s a year",
		paper.ShipmentsPerBatch, number.Quantity(paper.ShipmentSize), number.Money(paper.SafetyFactor),
		number.Money(paper.TotalCost))
	b := r.Input.Buyer
	switch {
	case math.Abs(paper.TotalCost/r.Integrated.TotalCost-1) < 1e-9:
		return answer + ": the plan above."
	case b.LeadTimeDays+b.ServiceLevel+b.PackSize+b.MinShipment+b.MaxShipment > 0 ||
		r.Input.Vendor.MaxShipmentsPerBatch > 0:
		return answer + ". The plan above differs because it keeps to this item's contract terms, " +
			"which the paper's model does not have."
	case paper.SafetyFactor < 0:
		return answer + ". The plan above differs because jointlot allows no negative safety stock, " +
			"which the formula would count as income."
	}
	return answer + ". That is a local optimum; the plan above is the global one."
}

// explainSearch stands in for the paper's procedure, which knows none of the terms of trade.
func explainSearch(out *strings.Builder, r *result.Result) {
	paragraph(out, "  ", "The paper's procedure does not cover this item's terms. jointlot splits the allowed sizes "+
		"wherever a cost steps or turns a corner, drops each range whose least possible cost is above the best so "+
		"far, and searches the rest. Here is the total at some other sizes.")
	b, v := r.Input.Buyer, r.Input.Vendor
	sizes := []float64{r.Independent.ShipmentSize, r.Integrated.ShipmentSize}
	for _, factor := range []float64{0.5, 0.8, 1.25, 2} {
		sizes = append(sizes, b.NearestAllowed(factor*r.Integrated.ShipmentSize))
	}
	slices.Sort(sizes)
	rows := [][]string{{"q", "Buyer", "Vendor", "Total", "Above the best"}}
	for _, q := range slices.Compact(sizes) {
		p := solver.PlanAt(b, v, q)
		rows = append(rows, []string{
			number.Quantity(q), number.Money(p.BuyerCost), number.Money(p.VendorCost), number.Money(p.TotalCost),
			number.Money(p.TotalCost - r.Integrated.TotalCost),
		})
	}
	out.WriteByte('\n')
	grid(out, "rrrrr", rows)
}

func explainSplit(out *strings.Builder, r *result.Result) {
	least, most := r.PaymentRange()
	extra, step := "The buyer's extra cost, e", "cents"
	if r.Integrated.UnitPrice > 0 {
		extra = "The buyer's extra cost, with its purchases, e"
	}
	if r.Currency.Smallest() > 1 {
		step = string(r.Currency)
	}
	grid(out, "lr", [][]string{
		{extra, number.Money(r.SidePayment.Amount() - r.BuyerGain)},
		{"The saving, S", number.Money(r.Saving)},
		{"The buyer's share of it, α", number.Percent(r.BuyerGain / r.Saving)},
		{"The payment, e + α·S in whole " + step, number.Money(r.SidePayment.Amount())},
	})
	fmt.Fprintf(out, "\n  Any payment from %s to %s leaves neither worse off.\n",
		number.Money(least.Amount()), number.Money(most.Amount()))
	if least < 0 {
		out.WriteString("  A payment below zero is the buyer's to make.\n")
	}
}

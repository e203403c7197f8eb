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
	out.WriteString("\n  s = σ·√(q/D + L) is the deviation of demand that one shipment must cover.\n")
	out.WriteString("\nThe paper's procedure\n\n")
	explainProcedure(&out, r)
	if r.IsDeal() {
		out.WriteString("\nThe split\n\n")
		explainSplit(&out, r)
	}
	return out.String()
}

func components(r *result.Result) Sheet {
	rows := [][]string{
		{"", "", "Each on its own", "Together"},
		{"Buyer: ordering", "D·A/(n·q)"},
		{"Buyer: transport", "D·F/q"},
		{"Buyer: cycle stock", "h_b·q/2"},
		{"Buyer: safety stock", "h_b·k·s"},
		{"Buyer: backorders", "(D/q)·π·s·ψ(k)"},
		{"Vendor: holding", "(q/2)·h_v·((m−1) − (m−2)·D/P)"},
		{"Vendor: setups", "D·K/(m·q)"},
		{"Total", ""},
	}
	for _, plan := range []solver.Plan{r.Independent.Plan, r.Integrated.Plan} {
		b := r.Input.Buyer.Cost(plan.ShipmentSize)
		v := r.Input.Vendor.Cost(r.Input.Buyer.Demand, plan.ShipmentSize)
		for i, x := range []float64{
			b.Ordering, b.Transport, b.CycleStock, b.SafetyStock, b.Backorders, v.Holding, v.Setups, plan.TotalCost,
		} {
			rows[i+1] = append(rows[i+1], number.Money(x))
		}
	}
	return Sheet{"llrr", rows}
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

func explainSplit(out *strings.Builder, r *result.Result) {
	least, most := r.PaymentRange()
	grid(out, "lr", [][]string{
		{"The buyer's extra cost, e", number.Money(r.Integrated.BuyerCost - r.Independent.BuyerCost)},
		{"The saving, S", number.Money(r.Saving)},
		{"The buyer's share of it, α", number.Percent(r.BuyerGain / r.Saving)},
		{"The payment, e + α·S in whole cents", number.Money(r.SidePayment.Amount())},
	})
	fmt.Fprintf(out, "\n  Any payment from %s to %s leaves neither worse off.\n",
		number.Money(least.Amount()), number.Money(most.Amount()))
}

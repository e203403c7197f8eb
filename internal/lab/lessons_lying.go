package lab

import (
	"fmt"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/screening"
	"github.com/jointlot/jointlot/protocol"
)

// afterReport returns each party's true gain when a coordinator takes the vendor's setup cost to be factor times what
// it is, and splits the saving that it sees equally. No strategy plays a part: the vendor signs unless it would lose.
func afterReport(r *result.Result, factor float64) (buyer, vendor float64) {
	believed := with(r, items.Setting{Field: items.SetupCost, Value: factor * r.Input.Vendor.SetupCost})
	if !believed.IsDeal() {
		return 0, 0
	}
	terms := protocol.Terms{ShipmentSize: believed.Integrated.ShipmentSize, SidePayment: believed.SidePayment}
	if buyer, vendor = gainsFrom(r, terms); vendor < 0 {
		return 0, 0
	}
	return buyer, vendor
}

// changeByLie is afterReport against an honest report.
func changeByLie(r *result.Result, factor float64) (buyer, vendor float64) {
	buyer, vendor = afterReport(r, factor)
	return buyer - r.BuyerGain, vendor - r.VendorGain
}

var whyLie = lesson{
	Question: "Does it pay to lie about your costs?",
	Try:      "You are the vendor. Report more than your true setup cost, and then less. Which report suits you best?",
	scenario: presets[0].Query,
	dial: control{
		Name: "factor", Label: "Reported ÷ true setup cost", Unit: "1 is the truth", Min: 0.1, Max: 2, Step: 0.05,
		Value: "1", Side: protocol.Vendor,
	},
	ask: func(r *result.Result) quiz {
		_, more := changeByLie(r, 1.5)
		_, less := changeByLie(r, 0.5)
		return quiz{
			Case: fmt.Sprintf("You are the vendor, and a setup costs you %s. A coordinator asks both sides for "+
				"their costs and believes them. It picks the size that is best for both, and a payment that splits "+
				"the saving equally.", number.Money(r.Input.Vendor.SetupCost)),
			Prompt:  "Which report leaves you best off?",
			Choices: []string{"Half again as much as the truth", "Half of the truth", "The truth"},
			right:   trueChoice(more > max(less, 0), less > 0),
		}
	},
	draw: func(r *result.Result, factor float64) []report.Section {
		series := []chart.Series{
			{Name: "Buyer", Color: chart.Buyer}, {Name: "Vendor", Color: chart.Vendor},
			{Name: "Total", Color: chart.Total},
		}
		for step := 2.0; step <= 40; step++ {
			buyer, vendor := changeByLie(r, step/20)
			for i, y := range []float64{buyer, vendor, buyer + vendor} {
				series[i].Points = append(series[i].Points, chart.Point{X: step / 20, Y: y})
			}
		}
		buyer, vendor := changeByLie(r, factor)
		return []report.Section{{
			Totals: []report.Total{
				total("Your gain changes by", vendor), total("The buyer's changes by", buyer),
				total("Lost to both", -buyer-vendor),
			},
			Figures: draw(&chart.Lines{
				Title: "What the lie changes", XLabel: "Reported setup cost ÷ true", Series: series,
				YLabel: "Change from honesty (a year)", Marks: []chart.Mark{{X: factor, Label: "Your report"}},
				Caption: "At the cliff you would pay more than you save, so you refuse and there is no deal.",
			}),
		}}
	},
	shows: func(r *result.Result) []string {
		buyer, vendor := changeByLie(r, 0.5)
		return []string{
			fmt.Sprintf("A vendor that seems to save little is asked to pay little: reporting half gains it %s a "+
				"year. The buyer loses %s, and %s is simply wasted on the wrong size.",
				number.Money(vendor), number.Money(-buyer), number.Money(-buyer-vendor)),
			"The rule is at fault: it lets your report set your payment. The next lesson asks for no report.",
		}
	},
}

const crampedHolding = 10

// twoTypeMenu is the menu for a buyer that has the scenario's holding cost with a chance, and otherwise a higher one.
func twoTypeMenu(r *result.Result, chance float64) screening.Menu {
	cramped := r.Input.Buyer
	cramped.HoldingCost = crampedHolding
	menu, _ := screening.Solve([]screening.Type{ // both sheets are valid
		{Name: "Roomy", Chance: chance, Buyer: r.Input.Buyer, Vendor: r.Input.Vendor},
		{Name: "Cramped", Chance: 1 - chance, Buyer: cramped, Vendor: r.Input.Vendor},
	})
	return menu
}

var whatAMenuDoes = lesson{
	Question: "What can a menu do about lying?",
	Try:      "Make the roomy buyer more likely. Watch the cramped buyer's offer, and the roomy one's gain.",
	Formula:  []string{"tᵢ − cᵢ(qᵢ) ≥ 0", "tᵢ − cᵢ(qᵢ) ≥ tⱼ − cᵢ(qⱼ)"},
	Symbols: "Type i is offered the size qᵢ with the payment tᵢ, and cᵢ(q) is what a size costs it over its own. " +
		"It must not lose by joining, nor do better with the offer meant for any type j.",
	scenario: presets[0].Query,
	dial: control{
		Name: "chance", Label: "Chance that the buyer is roomy", Unit: "percent", Min: 5, Max: 95, Step: 5, Value: "50",
	},
	ask: func(r *result.Result) quiz {
		menu := twoTypeMenu(r, 0.5)
		roomy, cramped := menu[0].BuyerGain > 1, menu[1].BuyerGain > 1
		return quiz{
			Case: fmt.Sprintf("Now the buyer has the secret. It is roomy, and holds a unit for %s a year, or just as "+
				"likely cramped, and pays %s. The vendor asks no questions. It offers two sizes, each with a "+
				"payment, and the buyer takes one or neither.",
				number.Money(r.Input.Buyer.HoldingCost), number.Money(crampedHolding)),
			Prompt:  "Under the menu that is best for the vendor, which buyer is paid more than its extra cost?",
			Choices: []string{"Both", "The cramped one", "The roomy one", "Neither"},
			right:   trueChoice(roomy && cramped, cramped, roomy),
		}
	},
	draw: func(r *result.Result, percent float64) []report.Section {
		menu := twoTypeMenu(r, percent/100)
		sheet := report.Sheet{Align: "lrr", Rows: [][]string{
			{"The buyer"}, {"Best size for both"}, {"Size on the menu"}, {"Payment a year"},
			{"Gain from its own offer"}, {"Gain from the other's"},
		}}
		for i, row := range menu {
			other := "no offer"
			if gain := row.GainFrom[1-i]; gain != nil {
				other = number.Money(*gain)
			}
			for line, cell := range []string{
				row.Type, number.Money(row.Informed.ShipmentSize), number.Money(row.ShipmentSize),
				number.Money(row.SidePayment.Amount()), number.Money(row.BuyerGain), other,
			} {
				sheet.Rows[line] = append(sheet.Rows[line], cell)
			}
		}
		return []report.Section{{Title: "The vendor's best menu", Sheets: []report.Sheet{sheet}}, {
			Totals: []report.Total{
				total("Ignorance costs the vendor",
					menu.Expected(func(r *screening.Row) float64 { return r.VendorLoss })),
				total("Of that, lost to both", menu.Expected(func(r *screening.Row) float64 { return r.ChainLoss })),
			},
			Figures: []chart.Figure{report.IgnoranceChart(menu).Draw(chart.Responsive)},
		}}
	},
	shows: func(r *result.Result) []string {
		menu := twoTypeMenu(r, 0.5)
		roomy, cramped := menu[0], menu[1]
		return []string{
			fmt.Sprintf("If the vendor believed it, a roomy buyer would claim to be cramped, and pocket %s a year. "+
				"The menu has to pay it whatever that lie would bring, so that the truth is as good.",
				number.Money(roomy.Trusting.BuyerGain)),
			fmt.Sprintf("So the vendor makes the lie less tempting. At even chances it cuts the cramped buyer's "+
				"size from %s to %s. That wastes %s a year, but brings the roomy one's gain down to %s.",
				number.Quantity(cramped.Informed.ShipmentSize), number.Quantity(cramped.ShipmentSize),
				number.Money(cramped.ChainLoss), number.Money(roomy.BuyerGain)),
			"This is called screening, after Corbett and de Groote (2000). The command jointlot screen does it " +
				"for your own figures.",
		}
	},
}

package report

import (
	"fmt"
	"slices"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/study/screening"
)

type menuRow = screening.Row

var menuColumn = numbersOf(func(r *menuRow) *menuRow { return r })

// dealColumns are the size, the payment and the two gains.
func dealColumns(prefix, title string, of func(*menuRow) *screening.Deal) []Column[menuRow] {
	return []Column[menuRow]{
		menuColumn(prefix+"shipment_size", title, Units, func(r *menuRow) float64 { return of(r).ShipmentSize }),
		menuColumn(prefix+"side_payment", "Vendor pays", Money,
			func(r *menuRow) float64 { return of(r).SidePayment.Amount() }),
		menuColumn(prefix+"buyer_gain", "Buyer gains", Money, func(r *menuRow) float64 { return of(r).BuyerGain }),
		menuColumn(prefix+"vendor_gain", "Vendor gains", Money, func(r *menuRow) float64 { return of(r).VendorGain }),
	}
}

var (
	typeColumns = []Column[menuRow]{
		{Name: "type", Title: "Type", Text: func(r *menuRow) string { return r.Type }},
		menuColumn("chance", "Chance", Percent, func(r *menuRow) float64 { return r.Chance }),
		menuColumn("independent_shipment_size", "Own size", Units, func(r *menuRow) float64 { return r.OwnSize }),
	}
	menuColumns     = dealColumns("", "Its offer", func(r *menuRow) *screening.Deal { return &r.Deal })
	informedColumns = dealColumns("informed_", "If known: size",
		func(r *menuRow) *screening.Deal { return &r.Informed })
	trustingColumns = dealColumns("trusting_", "Size", func(r *menuRow) *screening.Deal { return &r.Trusting })
	lossColumns     = []Column[menuRow]{
		menuColumn("vendor_loss", "Vendor's loss", Money, func(r *menuRow) float64 { return r.VendorLoss }),
		menuColumn("chain_loss", "Lost to both", Money, func(r *menuRow) float64 { return r.ChainLoss }),
	}
)

// MenuLayout writes a screening menu, with a row for each type.
func MenuLayout(source string, menu screening.Menu) Layout[menuRow] {
	columns := slices.Concat(typeColumns, menuColumns, informedColumns, trustingColumns, lossColumns,
		[]Column[menuRow]{
			menuColumn("gap", "Gap", Money, func(r *menuRow) float64 { return r.Gap }),
			{Name: "currency", Title: "Currency", Text: func(r *menuRow) string { return string(r.Currency) }},
		})
	for j := range menu {
		columns = append(columns, Column[menuRow]{
			Name:   fmt.Sprint("gain_from_offer_", j+1),
			Number: func(r *menuRow) (float64, bool) { return optional(r.GainFrom[j]) },
		})
	}
	return Layout[menuRow]{
		Title: "Menu", Columns: columns,
		Table: AsText(func(rows []menuRow) string { return sectionsText(menuSections(rows, false)) }),
		HTML: AsPage(func(rows []menuRow) Page {
			return Page{
				Title: "A menu for a buyer whose costs are unknown", Subtitle: "From " + source + ".",
				Sections: menuSections(rows, true),
			}
		}),
	}
}

// menuSections are the menu, the check of every pair, and what the vendor's ignorance costs.
func menuSections(menu screening.Menu, withChart bool) []Section {
	offers := Section{
		Title:  "The vendor's best menu",
		Sheets: []Sheet{Tabulate(slices.Concat(typeColumns, menuColumns), menu)},
		Notes: []string{
			"Amounts are per year" + inCurrency(menu[0].Currency) + ", and gains are on the buyer's own plan.",
		},
	}
	for i, r := range menu {
		if r.SidePayment == 0 {
			offers.Sheets[0].Rows[i+1][len(typeColumns)] = "none"
		}
	}
	if gap := menu[0].Gap; gap >= 0.005 {
		offers.Notes = append(offers.Notes, "The search was cut short. This menu holds, but another might gain the "+
			"vendor up to "+number.Money(gap)+" more.")
	}
	if !slices.ContainsFunc(menu, func(r menuRow) bool { return r.SidePayment > 0 }) {
		offers.Lead = []string{"No offer would gain the vendor anything, so every type keeps to its own size."}
		return []Section{offers, ignorance(menu, withChart)}
	}
	return []Section{offers, everyPair(menu), ignorance(menu, withChart)}
}

func everyPair(menu screening.Menu) Section {
	sheet, ruledOut := Sheet{Align: "l", Rows: [][]string{{"Type"}}}, false
	for _, r := range menu {
		sheet.Rows = append(sheet.Rows, []string{r.Type})
	}
	for j, offer := range menu {
		isSame := func(r menuRow) bool {
			return r.ShipmentSize == offer.ShipmentSize && r.SidePayment == offer.SidePayment
		}
		if offer.SidePayment == 0 || slices.IndexFunc(menu, isSame) < j {
			continue
		}
		sheet.Align += "r"
		sheet.Rows[0] = append(sheet.Rows[0],
			number.Quantity(offer.ShipmentSize)+" for "+number.Money(offer.SidePayment.Amount()))
		for i, r := range menu {
			cell := "–"
			if gain := r.GainFrom[j]; gain == nil {
				ruledOut = true
			} else if cell = number.Money(*gain); isSame(r) {
				cell = "▸ " + cell
			}
			sheet.Rows[i+1] = append(sheet.Rows[i+1], cell)
		}
	}
	key := "▸ marks a type's own offer. No other gains it more, and where two are equal it is taken to pick its own."
	if ruledOut {
		key += " A dash is a size that the type's packs, bounds or other terms rule out. " +
			"The menu relies on that, even where a size misses by very little."
	}
	return Section{Title: "What each type would gain from each offer", Sheets: []Sheet{sheet}, Notes: []string{key}}
}

// IgnoranceChart has the average gains with an informed vendor, with the menu, and with a vendor that believes any
// claim.
func IgnoranceChart(menu screening.Menu) *chart.Shares {
	bars := &chart.Shares{Title: "Who gains on average, if the vendor", XLabel: "Gain (a year)"}
	add := func(label string, deal func(*menuRow) *screening.Deal) {
		bars.Bars = append(bars.Bars, chart.Share{
			Label: label, Buyer: menu.Expected(func(r *menuRow) float64 { return deal(r).BuyerGain }),
			Vendor: menu.Expected(func(r *menuRow) float64 { return deal(r).VendorGain }),
		})
	}
	add("knows the type", func(r *menuRow) *screening.Deal { return &r.Informed })
	add("offers the menu", func(r *menuRow) *screening.Deal { return &r.Deal })
	add("believes any claim", func(r *menuRow) *screening.Deal { return &r.Trusting })
	if bars.Bars[2].Vendor < 0 {
		bars.Caption = "A vendor that believes any claim loses money, which is not drawn."
	}
	return bars
}

func ignorance(menu screening.Menu, withChart bool) Section {
	bars := IgnoranceChart(menu)
	sheet := Sheet{Align: "lrrr", Rows: [][]string{{"On average, if the vendor", "Vendor gains", "Buyer gains",
		"Both"}}}
	for _, bar := range bars.Bars {
		sheet.Rows = append(sheet.Rows,
			[]string{bar.Label, number.Money(bar.Vendor), number.Money(bar.Buyer),
				number.Money(bar.Vendor + bar.Buyer)})
	}
	informed, offered := bars.Bars[0], bars.Bars[1]
	section := Section{
		Title: "What the vendor's ignorance costs",
		Lead: []string{fmt.Sprintf("Not knowing the type costs the vendor %s a year, on average. The buyer keeps %s "+
			"of that, and %s is lost to both, on sizes that are not the best for the two together.",
			number.Money(informed.Vendor-offered.Vendor), number.Money(offered.Buyer-informed.Buyer),
			number.Money(menu.Expected(func(r *menuRow) float64 { return r.ChainLoss })))},
		Sheets: []Sheet{sheet, Tabulate(slices.Concat(typeColumns[:1], informedColumns[:2], lossColumns), menu)},
		Notes: []string{"A vendor that knew the type would ask for the joint size, and pay just what that costs " +
			"the buyer. One that believes any claim makes the same offers, and the buyer picks among them."},
	}
	if informed.Vendor-offered.Vendor < 0.01 {
		section.Lead = []string{"Nothing: the menu gains the vendor as much as knowing the type would."}
	}
	if withChart {
		section.Figures = []chart.Figure{bars.Draw(chart.Responsive)}
	}
	return section
}

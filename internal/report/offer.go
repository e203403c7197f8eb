package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/offer"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// OfferLayout is how one party's sheet is written. No format has any of its costs, or the name of its file.
func OfferLayout(from protocol.Role, top int) Layout[offer.Line] {
	describe := func(lines []offer.Line) list[offer.Line] { return offerList(from, lines) }
	layout := listLayout("", offerColumns(from), top, describe)
	layout.XLSX = withOverview("", nil, func(lines []offer.Line) overview[offer.Line] {
		return describe(lines).overview
	})
	return layout
}

func offerColumns(from protocol.Role) []Column[offer.Line] {
	type line = offer.Line
	figure := numbersOf(func(l *line) *line { return l })
	columns := []Column[line]{
		textOf("item", "", func(l *line) string { return l.Item }),
		textOf("partner_item", "", func(l *line) string { return l.PartnerItem }),
		textOf("partner", "Partner", func(l *line) string { return l.Partner }),
		textOf("from", "From", func(l *line) string { return string(l.From) }),
		figure("demand", "", Units, func(l *line) float64 { return l.Demand }),
		figure("usual_shipment_size", "", Units, func(l *line) float64 { return l.Usual }),
		figure("shipment_size", "", Units, func(l *line) float64 { return l.Size }),
		figure("cycle_days", "Days apart", Units, func(l *line) float64 { return l.CycleDays }),
		figure("rebate", offer.RebateTitles[from], Money, func(l *line) float64 { return l.Rebate.Amount() }),
		figure("rebate_per_unit", "Per unit", Precise, func(l *line) float64 { return l.PerUnit }),
		unlessZero(figure("usual_unit_price", "", Precise, func(l *line) float64 { return l.UsualPrice })),
		unlessZero(figure("unit_price", "", Precise, func(l *line) float64 { return l.Price })),
		textOf("currency", "", func(l *line) string { return string(l.Currency) }),
		textOf("unit", "", func(l *line) string { return l.Unit }),
	}
	for i := range columns {
		columns[i].Title = cmp.Or(columns[i].Title, offer.Titles[columns[i].Name])
	}
	return columns
}

func offerList(from protocol.Role, lines []offer.Line) (l list[offer.Line]) {
	isForOne := !slices.ContainsFunc(lines, func(line offer.Line) bool {
		return items.PartnerKey(line.Partner) != items.PartnerKey(lines[0].Partner)
	})
	l.title, l.rows = "Offer of other shipment sizes", lines
	l.columns = slices.DeleteFunc(inUse(offerColumns(from), lines), func(c Column[offer.Line]) bool {
		return c.Name == "from" || c.Name == "partner" && isForOne
	})
	l.lead = []string{
		"Another shipment size may save you money. We will take any of these, for the rebate beside it.",
		"Choose at most one line for each item. Otherwise we keep to the size with no rebate.",
	}
	if from == protocol.Vendor {
		l.lead[0] = "Another shipment size saves us money. Order in any of these, and we will pay the rebate beside it."
	}
	l.lead = append(l.lead,
		"Each rebate is for a whole year, and assumes that the yearly quantity on its line is bought.")
	return l
}

// PickLayout is how the answers to a partner's sheet are written.
func PickLayout(source string, top int) Layout[offer.Choice] {
	return listLayout("Choices", pickColumns(), top, func(choices []offer.Choice) list[offer.Choice] {
		return pickList(choices, source)
	})
}

func pickColumns() []Column[offer.Choice] {
	type (
		choice   = offer.Choice
		stocking = solver.Stocking
	)
	of := func(c *choice) *offer.Best { return cmp.Or(c.Best, &offer.Best{}) }
	best := numbersOf(func(c *choice) *offer.Best { return c.Best })
	stock := numbersOf(func(c *choice) *stocking { return of(c).Stocking })
	return []Column[choice]{
		textOf("item", itemTitle, func(c *choice) string { return c.Item }),
		textOf("status", "Status", func(c *choice) string { return string(c.Status) }),
		best("usual_shipment_size", "Size with no rebate", Units, func(b *offer.Best) float64 { return b.Usual }),
		best("shipment_size", "Size to take", Units, func(b *offer.Best) float64 { return b.Size }),
		best("rebate", "Rebate a year", Money, func(b *offer.Best) float64 { return b.Rebate.Amount() }),
		best("rebate_per_unit", "Per unit", Precise, func(b *offer.Best) float64 { return b.PerUnit }),
		best("gain", "You gain a year", Money, func(b *offer.Best) float64 { return b.Gain }),
		stock("cycle_days", "Days apart", Quantity, func(s *stocking) float64 { return s.CycleDays }),
		stock("order_up_to", "Order up to", Quantity, func(s *stocking) float64 { return s.OrderUpTo }),
		stock("safety_stock", "Safety stock", Quantity, func(s *stocking) float64 { return s.SafetyStock }),
		stock("reorder_point", "Reorder point", Quantity, func(s *stocking) float64 { return s.ReorderPoint }),
		stock("fill_rate", "Fill rate", FinePercent, func(s *stocking) float64 { return s.FillRate }),
		textOf("currency", "Currency", func(c *choice) string { return string(of(c).Currency) }),
		textOf("unit", "Unit", func(c *choice) string { return of(c).Unit }),
		textOf("reason", "Reason", func(c *choice) string { return c.Reason }),
		textOf("notes", "Notes", func(c *choice) string { return strings.Join(c.Notes, "; ") }),
	}
}

func pickList(choices []offer.Choice, source string) list[offer.Choice] {
	l := list[offer.Choice]{subtitle: "From " + source + "."}
	var (
		totals sums
		notes  NoteList
		others [][]string
	)
	for _, c := range choices {
		if notes.Add(c.Item, c.Notes); c.Best == nil {
			others = append(others, []string{c.Item, c.Reason})
			continue
		}
		l.rows = append(l.rows, c)
		totals.add("The vendor pays a year", c.Currency, c.Rebate.Amount())
		totals.add("You gain a year", c.Currency, c.Gain)
	}
	l.title, l.totals, l.notes = "The best lines of the offer", totals, notes.Sentences()
	l.columns = inUse(pick(pickColumns(), "item usual_shipment_size shipment_size rebate rebate_per_unit gain "+
		"cycle_days order_up_to reorder_point currency"), l.rows)
	l.lead = []string{fmt.Sprintf("A line is worth taking for %s of the %s on the offer sheet.",
		number.Fixed(float64(len(l.rows)), 0), number.Plural(len(choices), "item"))}
	l.addAside("Not taken", others)
	return l
}

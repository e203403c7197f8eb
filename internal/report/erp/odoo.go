package erp

import (
	"crypto/sha256"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// externalID is the same at every export, so that Odoo updates the record. It is a hash because codes may have dots
// and spaces, which an id may not.
func externalID(kind string, key ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(key, "\x00")))
	return fmt.Sprintf("jointlot_%s_%x", kind, sum[:8])
}

// odooRules are records of stock.warehouse.orderpoint. Odoo orders only below the minimum, not at it, and then up
// to the maximum. The multiple is the pack and not the shipment, which some versions would round up to two.
func odooRules(lines []Line) (rows []Row) {
	for i := range lines {
		l := &lines[i]
		r := l.rule()
		highestToOrderAt, trigger := r.level, "auto"
		if r.onCalendar {
			highestToOrderAt, trigger = r.level-r.step, "manual"
		}
		rows = append(rows, Row{
			text("id", externalID("rule", l.Item, l.Warehouse)),
			text("product_id", l.Item),
			text("location_id", l.Warehouse),
			figure("product_min_qty", tidy(highestToOrderAt+r.step)),
			figure("product_max_qty", tidy(highestToOrderAt+max(r.quantity, r.step))),
			figure("qty_multiple", r.pack),
			text("trigger", trigger),
		})
	}
	return rows
}

// odooPrices are records of product.supplierinfo, one for each break, so that an order of any size is priced rightly.
// An id leaves the agreement out, so that the next one for the item takes the record over.
func odooPrices(lines []Line) (rows []Row) {
	for i := range lines {
		l, a := &lines[i], lines[i].Agreement
		first, last := days(a)
		vendorsCode := a.Item
		if vendorsCode == l.Item { // the vendor may have mapped it to a code of its own
			vendorsCode = ""
		}
		breaks, _ := l.Sheet.Buyer.PriceBreaks.Breaks() // the sheet has been checked
		for n, b := range breaks {
			rows = append(rows, Row{
				text("id", externalID("price", a.Buyer, a.Vendor, l.Item, strconv.Itoa(n))),
				text("partner_id", l.Partner),
				text("product_id", l.Item),
				text("product_code", vendorsCode),
				figure("min_qty", b.From),
				figure("price", b.Price),
				text("currency_id", string(l.Currency)),
				text("date_start", first),
				text("date_end", last),
				figure("delay", math.Ceil(l.Sheet.Buyer.LeadTimeDays)),
			})
		}
	}
	return rows
}

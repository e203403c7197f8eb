package report

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strconv"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/settlement"
	"github.com/jointlot/jointlot/protocol"
)

// StatementLayout is how the lines of statements are written. No format has a cost, so each is fit to send.
func StatementLayout(top int) Layout[settlement.Row] {
	return listLayout("Statement", statementColumns(), top, statementList)
}

func statementColumns() []Column[settlement.Row] {
	type row = settlement.Row
	figure := numbersOf(func(r *row) *row { return r })
	date := func(name, title string, of func(*row) protocol.Day) Column[row] {
		return textOf(name, title, func(r *row) string {
			if of(r) == 0 {
				return ""
			}
			return of(r).String()
		})
	}
	encode := base64.StdEncoding.EncodeToString
	return []Column[row]{
		textOf("item", itemTitle, func(r *row) string { return r.Item }),
		figure("units", "Units", Units, func(r *row) float64 { return r.Units }),
		textOf("kept", "Kept", func(r *row) string { return strconv.FormatBool(r.Kept) }),
		figure("rebate", "Rebate", Money, func(r *row) float64 { return r.Rebate.Amount() }),
		figure("deliveries", "Deliveries", Count, func(r *row) float64 { return float64(r.Deliveries) }),
		unlessZero(figure("mean_delivery", "Mean delivery", Units, func(r *row) float64 { return r.MeanDelivery })),
		unlessZero(figure("mean_days", "Days apart", Units, func(r *row) float64 { return r.MeanDays })),
		textOf("reason", "Reason", func(r *row) string { return r.Reason }),
		date("from", "From", func(r *row) protocol.Day { return r.From }),
		date("to", "To", func(r *row) protocol.Day { return r.To }),
		textOf("own_item", "Our code", func(r *row) string { return r.OwnItem }),
		date("period_from", "", func(r *row) protocol.Day { return r.PeriodFrom }),
		date("period_to", "", func(r *row) protocol.Day { return r.PeriodTo }),
		textOf("currency", "Currency", func(r *row) string { return string(r.Currency) }),
		figure("total", "", Money, func(r *row) float64 { return r.Total.Amount() }),
		textOf("agreement", "Agreement", func(r *row) string { return r.Agreement }),
		textOf("agreement_digest", "", func(r *row) string { return r.AgreementDigest }),
		textOf("buyer", "", func(r *row) string { return r.Buyer }),
		textOf("vendor", "", func(r *row) string { return r.Vendor }),
		textOf("buyer_signature", "", func(r *row) string { return encode(r.BuyerSignature) }),
		textOf("vendor_signature", "", func(r *row) string { return encode(r.VendorSignature) }),
	}
}

func statementList(rows []settlement.Row) list[settlement.Row] {
	type row = settlement.Row
	var (
		l                  list[row]
		totals             sums
		refused, explained [][]string
		kept, idle         int
	)
	first, shown := &rows[0], "item own_item units deliveries mean_delivery mean_days kept rebate"
	from, to, agreements := first.PeriodFrom, first.PeriodTo, map[string]bool{}
	for _, r := range rows {
		from, to, agreements[r.AgreementDigest] = min(from, r.PeriodFrom), max(to, r.PeriodTo), true
		if totals.add(r.Vendor+" credits "+r.Buyer, r.Currency, r.Rebate.Amount()); r.Kept {
			if kept++; r.Reason != "" {
				explained = append(explained, []string{r.Item, r.Reason})
			}
		} else {
			refused = append(refused, []string{r.Item, r.Reason})
		}
		if r.To == 0 {
			idle++
		}
	}
	if l.subtitle = "Agreement " + first.Agreement + "."; len(agreements) > 1 {
		l.subtitle, shown = number.Plural(len(agreements), "agreement")+".", shown+" from to"
	}
	l.title, l.rows, l.totals = "Statement from "+from.String()+" to "+to.String(), rows, totals
	l.columns = inUse(pick(statementColumns(), shown), rows)
	verdict := &l.columns[slices.IndexFunc(l.columns, func(c Column[row]) bool { return c.Name == "kept" })]
	verdict.Text = func(r *row) string { return map[bool]string{true: "yes", false: "no"}[r.Kept] }
	l.lead = []string{fmt.Sprintf("From %s to %s, the deal was kept on %s of %s.", from, to,
		number.Fixed(float64(kept), 0), number.Plural(len(rows), "line")), "This statement is not settled."}
	if judged := len(rows) - idle; idle > 0 {
		l.lead[0] = fmt.Sprintf("From %s to %s, the deal was kept on %d of the %s that could be judged.", from, to,
			kept, number.Plural(judged, "line"))
	}
	if first.BuyerSignature != nil {
		l.lead[1] = first.Buyer + " and " + first.Vendor + " have both signed this statement."
	}
	if slices.ContainsFunc(totals, func(t Total) bool { return t.Value < 0 }) {
		l.lead = append(l.lead, "A credit below zero is the buyer's to pay.")
	}
	l.addAside("No rebate", refused)
	l.addAside("Kept, whatever the mean delivery", explained)
	return l
}

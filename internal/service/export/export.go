// Package export writes signed agreements as table rows, and reads exported ones back for checking.
package export

import (
	"encoding/base64"
	"slices"
	"strconv"
	"time"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/solver"
)

// term is a column of an export, and how to read it back. Exactly one of its functions is set.
type term struct {
	name      string
	style     report.Style
	text      func(*Row) *string
	time      func(*Row) *time.Time
	signature func(*Row) *[]byte
	number    func(*Row) *float64
	count     func(*Row) *int
	cents     func(*Row) *solver.Cents
}

var agreementTerms = []term{
	{name: "id", text: func(r *Row) *string { return &r.ID }},
	{name: "item", text: func(r *Row) *string { return &r.Item }},
	{name: "buyer", text: func(r *Row) *string { return &r.Buyer }},
	{name: "vendor", text: func(r *Row) *string { return &r.Vendor }},
	{name: "shipment_size", style: report.Quantity, number: func(r *Row) *float64 { return &r.ShipmentSize }},
	{name: "side_payment", cents: func(r *Row) *solver.Cents { return &r.SidePayment }},
	{name: "discount_per_unit", style: report.Precise, number: func(r *Row) *float64 { return &r.DiscountPerUnit }},
	{name: "demand", style: report.Quantity, number: func(r *Row) *float64 { return &r.Demand }},
	{name: "valid_from", time: func(r *Row) *time.Time { return &r.ValidFrom }},
	{name: "valid_until", time: func(r *Row) *time.Time { return &r.ValidUntil }},
	{name: "round", count: func(r *Row) *int { return &r.Round }},
	{name: "version", count: func(r *Row) *int { return &r.Version }},
	{name: "buyer_signature", signature: func(r *Row) *[]byte { return &r.BuyerSignature }},
	{name: "vendor_signature", signature: func(r *Row) *[]byte { return &r.VendorSignature }},
}

// A contract's row has these four groups as well. They are apart because its JSON has each in another place.
var (
	rowTerms = []term{
		{name: "line", count: func(r *Row) *int { return &r.Line }},
		{name: "contract_payment", cents: func(r *Row) *solver.Cents { return &r.ContractPayment }},
	}
	lineTerms = []term{
		{name: "baseline_size", style: report.Quantity, number: func(r *Row) *float64 { return &r.BaselineSize }},
		{name: "baseline_every", count: func(r *Row) *int { return &r.BaselineEvery }},
		{name: "every", count: func(r *Row) *int { return &r.Every }},
		{name: "first", count: func(r *Row) *int { return &r.First }},
		{name: "weight", cents: func(r *Row) *solver.Cents { return &r.Weight }},
	}
	conditionTerms = []term{
		{name: "cycle_days", count: func(r *Row) *int { return &r.CycleDays }},
		{name: "trucks", style: report.Count, number: func(r *Row) *float64 { return &r.Trucks }},
		{name: "baseline_cycle_days", count: func(r *Row) *int { return &r.BaselineCycleDays }},
		{name: "baseline_trucks", style: report.Count, number: func(r *Row) *float64 { return &r.BaselineTrucks }},
		{name: "delivery_capacity", style: report.Quantity, number: func(r *Row) *float64 { return &r.Capacity }},
		{name: "cycle_step", count: func(r *Row) *int { return &r.CycleStep }},
		{name: "tolerance", style: report.Precise, number: func(r *Row) *float64 { return &r.Tolerance }},
	}
	scheduleTerms = []term{
		{name: "line_count", count: func(r *Row) *int { return &r.LineCount }},
		{name: "schedule_digest", text: func(r *Row) *string { return &r.ScheduleDigest }},
	}
	contractTerms = slices.Concat(rowTerms, lineTerms, conditionTerms, scheduleTerms)
)

// An export has the terms of trade only if some row does.
var (
	measureTerms = []term{
		{name: "currency", text: func(r *Row) *string { return (*string)(&r.Currency) }},
		{name: "unit", text: func(r *Row) *string { return &r.Unit }},
	}
	todayTerms = []term{
		{name: "current_size", style: report.Quantity, number: func(r *Row) *float64 { return &r.CurrentSize }},
		{name: "current_cycle_days", count: func(r *Row) *int { return &r.CurrentCycleDays }},
		{name: "current_trucks", style: report.Count, number: func(r *Row) *float64 { return &r.CurrentTrucks }},
	}
)

// Columns hold everything that checking an agreement on one item takes, for entries that contain one.
func Columns[Entry any](of func(*Entry) *Row) []report.Column[Entry] {
	return columns(agreementTerms, of, func(*Row) bool { return true })
}

// LineColumns hold the rest for a line of a contract, and are blank otherwise.
func LineColumns[Entry any](of func(*Entry) *Row) []report.Column[Entry] {
	return columns(contractTerms, of, func(r *Row) bool { return r.Line > 0 })
}

// TradeColumns hold the currency and the unit, and what a contract says of today.
func TradeColumns[Entry any](of func(*Entry) *Row) []report.Column[Entry] {
	return columns(slices.Concat(measureTerms, todayTerms), of, func(r *Row) bool { return r.CurrentSize > 0 })
}

func columns[Entry any](terms []term, of func(*Entry) *Row, has func(*Row) bool) (list []report.Column[Entry]) {
	for _, t := range terms {
		column := report.Column[Entry]{Name: t.name, Title: t.name, Style: t.style}
		number := func(style report.Style, get func(*Row) float64) {
			column.Style, column.Number = style, func(e *Entry) (float64, bool) { return get(of(e)), has(of(e)) }
		}
		switch {
		case t.text != nil:
			column.Text = func(e *Entry) string { return *t.text(of(e)) }
		case t.time != nil:
			column.Text = func(e *Entry) string { return t.time(of(e)).UTC().Format(time.RFC3339Nano) }
		case t.signature != nil:
			column.Text = func(e *Entry) string { return base64.StdEncoding.EncodeToString(*t.signature(of(e))) }
		case t.number != nil:
			number(t.style, func(r *Row) float64 { return *t.number(r) })
		case t.count != nil:
			number(report.Count, func(r *Row) float64 { return float64(*t.count(r)) })
		default:
			number(report.Money, func(r *Row) float64 { return t.cents(r).Amount() })
		}
		list = append(list, column)
	}
	return list
}

const exactPrefix = "exact_"

// ExactColumns repeat the columns' figures as text for a workbook, whose numbers have
// only 15 digits where a signed one may have 17.
func ExactColumns[Entry any](columns []report.Column[Entry]) (exact []report.Column[Entry]) {
	for _, column := range columns {
		if inRow[column.Name].number != nil {
			exact = append(exact, report.Column[Entry]{Name: exactPrefix + column.Name, Text: func(e *Entry) string {
				if x, has := column.Number(e); has {
					return strconv.FormatFloat(x, 'f', -1, 64)
				}
				return ""
			}})
		}
	}
	return exact
}

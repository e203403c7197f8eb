// Package export writes signed agreements as table rows, and reads exported ones back for checking.
package export

import (
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/protocol"
)

// Columns hold everything that checking an agreement takes, for rows that contain one.
func Columns[Row any](of func(*Row) *protocol.Agreement) []report.Column[Row] {
	type agreement = protocol.Agreement
	text := func(name string, get func(*agreement) string) report.Column[Row] {
		return report.Column[Row]{Name: name, Title: name, Text: func(r *Row) string { return get(of(r)) }}
	}
	number := func(name string, style report.Style, get func(*agreement) float64) report.Column[Row] {
		return report.Column[Row]{
			Name: name, Title: name, Style: style, Number: func(r *Row) (float64, bool) { return get(of(r)), true },
		}
	}
	return []report.Column[Row]{
		text("id", func(a *agreement) string { return a.ID }),
		text("item", func(a *agreement) string { return a.Item }),
		text("buyer", func(a *agreement) string { return a.Buyer }),
		text("vendor", func(a *agreement) string { return a.Vendor }),
		number("shipment_size", report.Quantity, func(a *agreement) float64 { return a.ShipmentSize }),
		number("side_payment", report.Money, func(a *agreement) float64 { return a.SidePayment.Amount() }),
		number("discount_per_unit", report.Precise, func(a *agreement) float64 { return a.DiscountPerUnit }),
		number("demand", report.Quantity, func(a *agreement) float64 { return a.Demand }),
		text("valid_from", func(a *agreement) string { return a.ValidFrom.UTC().Format(time.RFC3339Nano) }),
		text("valid_until", func(a *agreement) string { return a.ValidUntil.UTC().Format(time.RFC3339Nano) }),
		number("round", report.Count, func(a *agreement) float64 { return float64(a.Round) }),
		number("version", report.Count, func(a *agreement) float64 { return float64(a.Version) }),
		text("buyer_signature", func(a *agreement) string {
			return base64.StdEncoding.EncodeToString(a.BuyerSignature)
		}),
		text("vendor_signature", func(a *agreement) string {
			return base64.StdEncoding.EncodeToString(a.VendorSignature)
		}),
	}
}

const exactPrefix = "exact_"

// ExactColumns repeat three figures as text for a workbook, whose numbers have
// only 15 digits where a signed one may have 17.
func ExactColumns[Row any](of func(*Row) *protocol.Agreement) []report.Column[Row] {
	var columns []report.Column[Row]
	for _, column := range Columns(of) {
		if new(Exported).numbers()[column.Name] != nil {
			columns = append(columns, report.Column[Row]{Name: exactPrefix + column.Name, Text: func(r *Row) string {
				x, _ := column.Number(r)
				return strconv.FormatFloat(x, 'f', -1, 64)
			}})
		}
	}
	return columns
}

// Unsigned are the notes that a sidecar's lists add to an agreement.
var Unsigned = []string{"status", "supersedes", "superseded_by"}

// Exported is an agreement as a file has it.
type Exported struct {
	Place read.Place
	protocol.Agreement
	// Err says why it is not even an agreement in form.
	Err error
	// HasNotes is set if it comes with fields that nobody signed.
	HasNotes bool
}

// field is a name and its text. JSON has quoted set for a string.
type field struct {
	name, text      string
	quoted, untyped bool
}

// assemble is strict, so that no reader can take the file to say something other than what was checked.
func assemble(place read.Place, fields []field) Exported {
	e, seen := Exported{Place: place}, map[string]bool{}
	for _, f := range fields {
		err := e.set(f)
		if seen[f.name] {
			err = errors.New("is given twice")
		}
		if seen[f.name] = true; err != nil && e.Err == nil {
			e.Err = fmt.Errorf("%.40q %w", f.name, err)
		}
	}
	for _, column := range Columns(func(a *protocol.Agreement) *protocol.Agreement { return a }) {
		if !seen[column.Name] && e.Err == nil {
			e.Err = fmt.Errorf("%q is missing", column.Name)
		}
	}
	return e
}

func (e *Exported) numbers() map[string]*float64 {
	return map[string]*float64{
		"demand": &e.Demand, "shipment_size": &e.ShipmentSize, "discount_per_unit": &e.DiscountPerUnit,
	}
}

// refine replaces a workbook's number, which comes first, by the exact one that it stands for.
func refine(shown *float64, text string) error {
	exact, err := strconv.ParseFloat(text, 64)
	if err != nil || !(math.Abs(exact-*shown) <= 1e-14*exact) {
		return errors.New("is not the figure that its row shows")
	}
	*shown = exact
	return nil
}

func (e *Exported) set(f field) (err error) {
	texts := map[string]*string{"id": &e.ID, "item": &e.Item, "buyer": &e.Buyer, "vendor": &e.Vendor}
	numbers := e.numbers()
	counts := map[string]*int{"round": &e.Round, "version": &e.Version}
	times := map[string]*time.Time{"valid_from": &e.ValidFrom, "valid_until": &e.ValidUntil}
	signatures := map[string]*[]byte{"buyer_signature": &e.BuyerSignature, "vendor_signature": &e.VendorSignature}
	isText := true
	switch {
	case slices.Contains(Unsigned, f.name):
		e.HasNotes = true
		return nil
	case f.untyped && strings.HasPrefix(f.name, exactPrefix) && numbers[f.name[len(exactPrefix):]] != nil:
		return refine(numbers[f.name[len(exactPrefix):]], f.text)
	case texts[f.name] != nil:
		*texts[f.name] = f.text
	case times[f.name] != nil:
		*times[f.name], err = time.Parse(time.RFC3339Nano, f.text)
	case signatures[f.name] != nil:
		*signatures[f.name], err = base64.StdEncoding.Strict().DecodeString(f.text)
	case numbers[f.name] != nil:
		*numbers[f.name], err = strconv.ParseFloat(f.text, 64)
		isText = false
	case counts[f.name] != nil:
		*counts[f.name], err = strconv.Atoi(f.text)
		isText = false
	case f.name == "side_payment":
		err, isText = e.SidePayment.UnmarshalJSON([]byte(f.text)), false
	default:
		return errors.New("is not part of an agreement")
	}
	if err != nil || !f.untyped && f.quoted != isText {
		return errors.New("does not have the form that was signed")
	}
	return nil
}

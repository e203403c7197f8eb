package export

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
)

// unsigned are the notes that a sidecar adds to an agreement.
var unsigned = []string{"status", "supersedes", "superseded_by", "left_out", "own_item", "ends_at"}

// Origin is where a file has something that was signed.
type Origin struct {
	Place read.Place
	// Err says why it is not even sound in form.
	Err error
	// Notes names the fields that it comes with and that nobody signed.
	Notes []string
}

// Exported is an agreement as a file has it. A contract is whole, with its schedule.
type Exported struct {
	Origin
	Row
	// Noted has the values of the Notes, for each item.
	Noted map[string]Noted
}

// Noted is what a sidecar has added to a row.
type Noted struct{ Status, SupersededBy, OwnItem, EndsAt string }

// field is a name and its text. JSON has quoted set for a string.
type field struct {
	name, text      string
	quoted, untyped bool
}

// refine replaces a workbook's number, which comes first, by the exact one that it stands for.
func refine(shown *float64, text string) error {
	exact, err := strconv.ParseFloat(text, 64)
	if err != nil || !(math.Abs(exact-*shown) <= 1e-14*math.Abs(exact)) {
		return errors.New("is not the figure that its row shows")
	}
	*shown = exact
	return nil
}

// shape is the terms that a row or a JSON object may have, by name.
type shape map[string]term

func shapeOf(groups ...[]term) shape {
	s := shape{}
	for _, t := range slices.Concat(groups...) {
		s[t.name] = t
	}
	return s
}

var (
	inRow       = shapeOf(agreementTerms, contractTerms, measureTerms, todayTerms)
	mayBeBlank  = shapeOf(contractTerms, todayTerms)
	inAgreement = shapeOf(agreementTerms, scheduleTerms)
	inSchedule  = shapeOf(conditionTerms, []term{
		inRow["currency"], inRow["current_cycle_days"], inRow["current_trucks"],
	})
	inLine = shapeOf(lineTerms, []term{
		inRow["item"], inRow["demand"], inRow["shipment_size"], inRow["side_payment"], inRow["unit"],
		inRow["current_size"],
	})
)

// assemble is strict, so that no reader can take the file to say something other than what was checked.
func assemble(place read.Place, fields []field, allowed shape, required []term) Exported {
	e, seen, texts := Exported{Origin: Origin{Place: place}}, map[string]bool{}, map[string]string{}
	for _, f := range fields {
		err := e.set(f, allowed)
		if seen[f.name] {
			err = errors.New("is given twice")
		}
		if seen[f.name], texts[f.name] = true, f.text; err != nil && e.Err == nil {
			e.Err = fmt.Errorf("%.40q %w", f.name, err)
		}
	}
	e.Noted = map[string]Noted{e.Item: {texts["status"], texts["superseded_by"], texts["own_item"], texts["ends_at"]}}
	for _, t := range required {
		if !seen[t.name] && e.Err == nil {
			e.Err = fmt.Errorf("%q is missing", t.name)
		}
	}
	if (e.Version == protocol.Version || e.Version == protocol.TradeVersion) && e.LineTerms != (LineTerms{}) {
		e.Err = cmp.Or(e.Err, fmt.Errorf("it has terms that version %d does not sign", e.Version))
	}
	return e
}

func (e *Exported) set(f field, allowed shape) (err error) {
	name, isExact := strings.CutPrefix(f.name, exactPrefix)
	t, known := allowed[name]
	isText, row := true, &e.Row
	switch {
	case slices.Contains(unsigned, f.name):
		e.Notes = append(e.Notes, f.name)
		return nil
	case !known || isExact && (!f.untyped || t.number == nil):
		return errors.New("is not part of an agreement")
	case f.untyped && f.text == "" && mayBeBlank[name].name != "":
		return nil
	case isExact:
		return refine(t.number(row), f.text)
	case t.text != nil:
		*t.text(row) = f.text
	case t.time != nil:
		*t.time(row), err = time.Parse(time.RFC3339Nano, f.text)
	case t.signature != nil:
		*t.signature(row), err = base64.StdEncoding.Strict().DecodeString(f.text)
	case t.number != nil:
		*t.number(row), err = strconv.ParseFloat(f.text, 64)
		isText = false
	case t.count != nil:
		*t.count(row), err = strconv.Atoi(f.text)
		isText = false
	default:
		err, isText = t.cents(row).UnmarshalJSON([]byte(f.text)), false
	}
	if err != nil || !f.untyped && f.quoted != isText {
		return errors.New("does not have the form that was signed")
	}
	return nil
}

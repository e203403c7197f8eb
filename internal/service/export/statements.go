package export

import (
	"cmp"
	"crypto/ed25519"
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/settlement"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// digestField is one that a statement has, and no agreement.
const digestField = "agreement_digest"

// explanations are the fields of a statement that nobody signs.
var explanations = []string{"deliveries", "mean_delivery", "mean_days", "reason", "own_item"}

// Statement is one as a file has it.
type Statement struct {
	Origin
	settlement.Heading
	protocol.Statement
}

// statementsIn puts each statement together where its first row is.
func statementsIn(records []record) (found []Signed) {
	type name struct {
		digest string
		from   protocol.Day
	}
	byName := map[name]*Statement{}
	for _, r := range records {
		row, notes, err := readStatementRow(r.fields)
		one := Statement{Origin{r.place, err, notes}, row.Heading, protocol.Statement{
			From: row.PeriodFrom, To: row.PeriodTo, Currency: row.Currency, Total: row.Total,
		}}
		key := name{row.AgreementDigest, row.PeriodFrom}
		s := byName[key]
		if s == nil {
			s = &one
			byName[key], found = s, append(found, s)
		}
		if err == nil && (!reflect.DeepEqual(s.Heading, one.Heading) || s.To != one.To || s.Total != one.Total ||
			s.Currency != one.Currency) {
			err = errors.New("it does not fit the statement's other rows")
		}
		if s.Lines = append(s.Lines, row.StatementLine); err != nil && s.Err == nil {
			s.Place, s.Err = r.place, err
		}
	}
	return found
}

// readStatementRow is as strict as [assemble].
func readStatementRow(fields []field) (row settlement.Row, notes []string, err error) {
	seen, parsers := map[string]bool{}, parsersOf(&row)
	for _, f := range fields {
		problem := ""
		switch parse := parsers[f.name]; {
		case seen[f.name]:
			problem = "is given twice"
		case slices.Contains(explanations, f.name):
			notes = append(notes, f.name)
		case parse == nil:
			problem = "is not part of a statement"
		case parse(f.text) != nil:
			problem = "does not have the form that was signed"
		}
		if seen[f.name] = true; problem != "" && err == nil {
			err = fmt.Errorf("%.40q %s", f.name, problem)
		}
	}
	for _, name := range []string{"item", "units", "kept", "rebate", "total"} { // any other fails a signature
		if !seen[name] && err == nil {
			err = fmt.Errorf("%q is missing", name)
		}
	}
	return row, notes, err
}

func parsersOf(row *settlement.Row) map[string]func(string) error {
	day := func(to *protocol.Day) func(string) error {
		return func(text string) error {
			if text == "" {
				return nil
			}
			return to.UnmarshalText([]byte(text))
		}
	}
	cents := func(to *solver.Cents) func(string) error {
		return func(text string) error { return to.UnmarshalJSON([]byte(text)) }
	}
	asText := func(text string) (string, error) { return text, nil }
	asNumber := func(text string) (float64, error) { return strconv.ParseFloat(text, 64) }
	decode := base64.StdEncoding.Strict().DecodeString
	return map[string]func(string) error{
		"item": into(&row.Item, asText), "from": day(&row.From), "to": day(&row.To),
		"units": into(&row.Units, asNumber), "kept": into(&row.Kept, strconv.ParseBool), "rebate": cents(&row.Rebate),
		"period_from": day(&row.PeriodFrom), "period_to": day(&row.PeriodTo),
		"currency": into((*string)(&row.Currency), asText), "total": cents(&row.Total),
		"agreement": into(&row.Agreement, asText), digestField: into(&row.AgreementDigest, asText),
		"buyer": into(&row.Buyer, asText), "vendor": into(&row.Vendor, asText),
		"buyer_signature": into(&row.BuyerSignature, decode), "vendor_signature": into(&row.VendorSignature, decode),
	}
}

func into[T any](to *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*to, err = parse(text)
		return err
	}
}

// Check is that of [Signed].
func (s *Statement) Check(cards []folder.Card) error {
	content := protocol.Content{Statement: &s.Statement}
	memo := protocol.MemoHeader{
		Agreement: s.Agreement, AgreementDigest: s.AgreementDigest, Buyer: s.Buyer, Vendor: s.Vendor,
		Topic: s.From.String(),
	}
	if s.Err == nil && len(s.BuyerSignature) == 0 && len(s.VendorSignature) == 0 {
		return errors.New("it has no signatures; a statement has them once two sidecars have settled it")
	} else if err := cmp.Or(s.Err, memo.Validate(), content.Check(memo.Topic)); err != nil {
		return err
	}
	digest := content.Digest()
	return withCards(cards, s.Buyer, s.Vendor, func(buyer, vendor ed25519.PublicKey) error {
		if !memo.IsSignedBy(protocol.Buyer, buyer, protocol.Entry{Digest: digest, Signature: s.BuyerSignature}) {
			return errors.New("the buyer's signature does not match")
		}
		if !memo.IsSignedBy(protocol.Vendor, vendor, protocol.Entry{Digest: digest, Signature: s.VendorSignature}) {
			return errors.New("the vendor's signature does not match")
		}
		return nil
	})
}

// String says what was settled.
func (s *Statement) String() string {
	amount := strings.TrimSpace(number.Money(math.Abs(s.Total.Amount())) + " " + string(s.Currency))
	who := s.Vendor + " credits " + s.Buyer
	if s.Total < 0 {
		who = s.Buyer + " pays " + s.Vendor
	}
	return fmt.Sprintf("%s: %s %s for %s, from %s to %s",
		s.Agreement, who, amount, number.Plural(len(s.Lines), "line"), s.From, s.To)
}

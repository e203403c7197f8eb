package protocol

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/solver"
)

// Statement is what an agreement has earned in a period, whose first and last day both count.
type Statement struct {
	From     Day             `json:"from"`
	To       Day             `json:"to"`
	Currency solver.Currency `json:"currency,omitempty"`
	// Total is what the vendor credits the buyer. Below zero, the buyer pays.
	Total solver.Cents    `json:"total"`
	Lines []StatementLine `json:"lines"`
}

// StatementLine is one item's part of a statement.
type StatementLine struct {
	Item string `json:"item"`
	// From and To are the days that count for this line. They are both zero if none does.
	From Day `json:"from,omitzero" required:"false"`
	To   Day `json:"to,omitzero" required:"false"`
	// Units are net of returns.
	Units  float64      `json:"units"`
	Kept   bool         `json:"kept"`
	Rebate solver.Cents `json:"rebate"`

	// The rest explains the verdict and is not signed, since a shipment and its receipt may differ by a day.
	Deliveries   int     `json:"deliveries"`
	MeanDelivery float64 `json:"mean_delivery,omitempty"`
	MeanDays     float64 `json:"mean_days,omitempty"`
	Reason       string  `json:"reason,omitempty"`
}

// SignsAs reports whether two lines have the same signed figures.
func (l *StatementLine) SignsAs(other *StatementLine) bool {
	return string(l.appendSigned(nil)) == string(other.appendSigned(nil))
}

func (l *StatementLine) appendSigned(text []byte) []byte {
	if text = fmt.Appendf(text, "item=%s\n", l.Item); l.From != 0 || l.To != 0 {
		text = fmt.Appendf(text, "from=%s\nto=%s\n", l.From, l.To)
	}
	units := strconv.FormatFloat(l.Units, 'f', -1, 64)
	return fmt.Appendf(text, "units=%s\nkept=%t\nrebate=%s\n", units, l.Kept, l.Rebate)
}

func (s *Statement) appendSigned(text []byte) []byte {
	text = fmt.Appendf(text, "jointlot statement 3\nfrom=%s\nto=%s\ncurrency=%s\ntotal=%s\n",
		s.From, s.To, s.Currency, s.Total)
	byItem := func(a, b StatementLine) int { return strings.Compare(a.Item, b.Item) }
	for _, line := range slices.SortedFunc(slices.Values(s.Lines), byItem) { // so that a spreadsheet may be sorted
		text = line.appendSigned(text)
	}
	return text
}

func (s *Statement) validate() error {
	var sum solver.Cents
	for i := range s.Lines {
		line := &s.Lines[i]
		if sum += line.Rebate; math.IsNaN(line.Units) || math.IsInf(line.Units, 0) || CheckReason(line.Reason) != nil {
			return fmt.Errorf("the figures of %.60q do not fit together", line.Item)
		}
	}
	switch {
	case s.From <= 0 || s.To < s.From || len(s.Lines) == 0:
		return errors.New("it has no days or no lines")
	case (solver.Measures{Currency: s.Currency}).Check() != nil:
		return errors.New("its currency is malformed")
	case sum != s.Total:
		return errors.New("its total is not the sum of its lines")
	}
	return checkItems(s.Lines, func(l StatementLine) string { return l.Item })
}

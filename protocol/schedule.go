package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/jointlot/jointlot/solver"
)

// Schedule is all of a contract but its payment, which is still to be bargained over.
//
// A term that is zero is not signed, so a later term changes no digest that exists. A
// party refuses a schedule with a term that it does not know.
type Schedule struct {
	Conditions
	Lines []Line `json:"lines"`
	// LeftOut is for information, and is not signed.
	LeftOut []LeftOut `json:"left_out,omitempty"`
}

// Conditions are the terms that hold for every line. The baseline is what the buyer would do without a deal.
type Conditions struct {
	// Tolerance is how far deliveries may stray from a line's size, as a share of it, and still earn its payment.
	Tolerance float64 `json:"tolerance,omitempty"`
	// Currency is there if both parties name it.
	Currency solver.Currency `json:"currency,omitempty"`

	// The rest is the calendar, as in [solver.ContractPlan] and [solver.Deliveries], or zero without one.
	BaselineCycleDays int     `json:"baseline_cycle_days,omitempty"`
	BaselineTrucks    float64 `json:"baseline_trucks,omitempty"`
	CycleDays         int     `json:"cycle_days,omitempty"`
	Trucks            float64 `json:"trucks,omitempty"`
	Capacity          float64 `json:"delivery_capacity,omitempty"`
	CycleStep         int     `json:"cycle_step,omitempty"`
	// These two are today's deliveries, if the lines have a CurrentSize.
	CurrentCycleDays int     `json:"current_cycle_days,omitempty"`
	CurrentTrucks    float64 `json:"current_trucks,omitempty"`
}

// Line is one item of a contract.
type Line struct {
	Item         string  `json:"item"`
	Demand       float64 `json:"demand"`
	BaselineSize float64 `json:"baseline_size"`
	ShipmentSize float64 `json:"shipment_size"`
	// Unit is there if both parties name it.
	Unit string `json:"unit,omitempty"`
	// CurrentSize is today's, and is there if a party insists on today. The vendor's gain is then measured from it.
	CurrentSize float64 `json:"current_size,omitempty"`
	// These three are as in [solver.LinePlan].
	BaselineEvery int `json:"baseline_every,omitempty"`
	Every         int `json:"every,omitempty"`
	First         int `json:"first,omitempty"`
	// Weight is the line's part of the payment that the coordinator proposed. Any other is divided in proportion.
	Weight solver.Cents `json:"weight"`
	// SidePayment is the line's part of the agreed payment. It follows from the weights, and only an agreement has it.
	SidePayment *solver.Cents `json:"side_payment,omitempty"`
}

// ScheduleName is how a view names its schedule.
type ScheduleName struct {
	Document
	// Digest is what is signed; see [Schedule.Digest].
	Digest    string `json:"digest"`
	LineCount int    `json:"line_count"`
}

const defaultTolerance = 0.1

// NewSchedule returns what a coordinator proposes for the named lines, solved on those terms, with a payment.
func NewSchedule(
	items []string, lines []solver.Line, d solver.Deliveries, s *solver.ContractSolution, payment solver.Cents,
) *Schedule {
	schedule := &Schedule{Lines: make([]Line, len(lines)), Conditions: Conditions{
		Tolerance: defaultTolerance, Capacity: d.Capacity, CycleStep: d.CycleStep,
		BaselineCycleDays: s.Independent.CycleDays, BaselineTrucks: s.Independent.Trucks,
		CycleDays: s.Integrated.CycleDays, Trucks: s.Integrated.Trucks,
	}}
	for i, part := range s.Parts(lines, payment) {
		alone, together := &s.Independent.Lines[i], &s.Integrated.Lines[i]
		schedule.Lines[i] = Line{
			Item: items[i], Demand: lines[i].Buyer.Demand, Weight: max(part, -part),
			BaselineSize: alone.ShipmentSize, BaselineEvery: alone.Every,
			ShipmentSize: together.ShipmentSize, Every: together.Every, First: together.First,
		}
		both := lines[i].Buyer.Common(lines[i].Vendor.Measures)
		schedule.Currency, schedule.Lines[i].Unit = cmp.Or(schedule.Currency, both.Currency), both.Unit
		if today := s.Baseline; today != nil {
			schedule.CurrentCycleDays, schedule.CurrentTrucks = today.CycleDays, today.Trucks
			schedule.Lines[i].CurrentSize = today.Lines[i].ShipmentSize
		}
	}
	return schedule
}

// DecodeSchedule reads the document that a view names, and checks that it is that very schedule, and a sound one.
func DecodeSchedule(content []byte, name *ScheduleName) (*Schedule, error) {
	s, err := decode[Schedule](content)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(s.Lines, func(line Line) bool { return line.SidePayment != nil }) {
		return nil, errors.New("it has a payment before one is agreed")
	}
	return s, s.check(name.Digest, name.LineCount)
}

func (s *Schedule) check(digest string, lineCount int) error {
	if len(s.Lines) != lineCount {
		return fmt.Errorf("it has %d lines, not all %d", len(s.Lines), lineCount)
	}
	if err := s.validate(); err != nil {
		return err
	}
	if s.Digest() != digest {
		return errors.New("its lines and conditions are not those that the digest names")
	}
	return nil
}

func (s *Schedule) validate() error {
	hasCalendar := s.Conditions != Conditions{Tolerance: s.Tolerance, Currency: s.Currency}
	switch {
	case len(s.Lines) == 0:
		return errors.New("it has no lines")
	case !(s.Tolerance > 0 && s.Tolerance <= 1):
		return errors.New("its tolerance must be above 0 and at most 1")
	case hasCalendar &&
		!(isCount(s.CycleDays) && isCount(s.BaselineCycleDays) && s.Trucks >= 1 && s.BaselineTrucks >= 1):
		return errors.New("its calendar lacks a cycle or a truck")
	case hasCalendar && s.IsFromToday() != (isCount(s.CurrentCycleDays) && s.CurrentTrucks >= 1):
		return errors.New("it has today's sizes or today's deliveries, but not both")
	}
	var weights solver.Cents
	for i := range s.Lines {
		l := &s.Lines[i]
		if weights += l.Weight; !l.fits(&s.Conditions) || (l.CurrentSize > 0) != s.IsFromToday() || weights > 1e15 {
			return fmt.Errorf("the figures of %.60q do not fit together", l.Item)
		}
	}
	return cmp.Or(checkItems(s.Lines, func(l Line) string { return l.Item }), checkLeftOut(s.LeftOut))
}

// IsFromToday reports whether a party insists on today as its baseline.
func (s *Schedule) IsFromToday() bool { return len(s.Lines) > 0 && s.Lines[0].CurrentSize > 0 }

// CheckMeasures returns an error unless the currency and the units are those of a party's own sheets.
func (s *Schedule) CheckMeasures(own map[string]Sheet) error {
	named := s.Currency == ""
	for i := range s.Lines {
		line := &s.Lines[i]
		sheet, signed := own[line.Item].Trade().Measures, solver.Measures{Currency: s.Currency, Unit: line.Unit}
		if named = named || sheet.Currency.Code() != ""; signed.Clashes(sheet) ||
			sheet.Unit == "" && line.Unit != "" {
			return fmt.Errorf("its sheet for %.40q is in another currency or unit", line.Item)
		}
	}
	if !named {
		return errors.New("its sheets name no currency")
	}
	return nil
}

// Items returns each line's item, in order.
func (s *Schedule) Items() []string {
	items := make([]string, len(s.Lines))
	for i := range s.Lines {
		items[i] = s.Lines[i].Item
	}
	return items
}

// fits takes conditions that have been checked.
func (l *Line) fits(c *Conditions) bool {
	switch {
	case !(l.Demand > 0 && l.BaselineSize > 0 && l.ShipmentSize > 0 && l.Weight >= 0 && l.CurrentSize >= 0),
		solver.Measures{Currency: c.Currency, Unit: l.Unit}.Check() != nil:
		return false
	case c.CycleDays == 0:
		return l.Every == 0 && l.BaselineEvery == 0 && l.First == 0
	}
	return isCount(l.Every) && isCount(l.BaselineEvery) && l.First >= 1 && l.First <= l.Every &&
		near(l.ShipmentSize, solver.SizeOnCalendar(l.Demand, l.Every, c.CycleDays)) &&
		near(l.BaselineSize, solver.SizeOnCalendar(l.Demand, l.BaselineEvery, c.BaselineCycleDays))
}

func isCount(n int) bool { return n >= 1 && n <= 1e9 }

// SigningBytes returns the text of which [Schedule.Digest] is the hash: a line for each term that is not zero.
func (s *Schedule) SigningBytes() []byte {
	text := append(make([]byte, 0, 160*len(s.Lines)), "jointlot schedule 2\n"...)
	term := func(name string, x float64) {
		if x != 0 {
			text = append(strconv.AppendFloat(append(append(text, name...), '='), x, 'f', -1, 64), '\n')
		}
	}
	word := func(name, value string) {
		if value != "" {
			text = append(append(append(append(text, name...), '='), value...), '\n') // it is one line of text
		}
	}
	term("tolerance", s.Tolerance)
	word("currency", string(s.Currency))
	term("baseline_cycle_days", float64(s.BaselineCycleDays))
	term("baseline_trucks", s.BaselineTrucks)
	term("cycle_days", float64(s.CycleDays))
	term("trucks", s.Trucks)
	term("delivery_capacity", s.Capacity)
	term("cycle_step", float64(s.CycleStep))
	term("current_cycle_days", float64(s.CurrentCycleDays))
	term("current_trucks", s.CurrentTrucks)
	for i := range s.Lines {
		line := &s.Lines[i]
		word("item", line.Item)
		word("unit", line.Unit)
		term("demand", line.Demand)
		term("baseline_size", line.BaselineSize)
		term("current_size", line.CurrentSize)
		term("shipment_size", line.ShipmentSize)
		term("baseline_every", float64(line.BaselineEvery))
		term("every", float64(line.Every))
		term("first", float64(line.First))
		term("weight_cents", float64(line.Weight))
	}
	return text
}

// Digest stands for the schedule in what the parties sign. It does not depend on how the JSON was written.
func (s *Schedule) Digest() string { return Hash(s.SigningBytes()) }

// Paying returns a copy in which each line has its part of a payment, by [solver.Currency.Apportion].
func (s *Schedule) Paying(payment solver.Cents) *Schedule {
	paying, weights := *s, make([]solver.Cents, len(s.Lines))
	for i := range s.Lines {
		weights[i] = s.Lines[i].Weight
	}
	paying.Lines = slices.Clone(s.Lines)
	for i, part := range s.Currency.Apportion(payment, weights) {
		paying.Lines[i].SidePayment = &part
	}
	return &paying
}

package protocol_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

func agreedOnACalendar(t *testing.T) *table {
	return playContract(t, "buyer open delivery=40 step=7 capacity=900", "vendor position delivery=120",
		"buyer counter pay=200", "vendor accept")
}

func verify(a *protocol.Agreement) error {
	return a.Verify(public(protocol.Buyer), public(protocol.Vendor))
}

// alter changes a field as little as its type allows, and fails on a type that it has not met.
func alter(field reflect.Value) {
	switch field.Kind() {
	case reflect.String:
		field.SetString(field.String() + "0")
	case reflect.Float64:
		field.SetFloat(math.Nextafter(field.Float(), math.Inf(1)))
	case reflect.Pointer:
		alter(field.Elem())
	default:
		field.SetInt(field.Int() + 1)
	}
}

// The fields are found by reflection, so that a term which is added but not signed fails here.
func TestVerifyCatchesEachAlteredFieldOfASchedule(t *testing.T) {
	tb := agreedOnACalendar(t)
	testnet.Must(0, verify(tb.agreement()))
	for _, part := range []func(*protocol.Schedule) any{
		func(s *protocol.Schedule) any { return &s.Conditions },
		func(s *protocol.Schedule) any { return &s.Lines[0] },
		func(s *protocol.Schedule) any { return &s.Lines[1] },
	} {
		fields := reflect.TypeOf(part(tb.schedule())).Elem()
		for i := range fields.NumField() {
			a := tb.agreement()
			if alter(reflect.ValueOf(part(a.Schedule)).Elem().Field(i)); verify(a) == nil {
				t.Errorf("%s.%s can be altered", fields.Name(), fields.Field(i).Name)
			}
		}
	}
}

func TestVerifyCatchesAnAlteredContract(t *testing.T) {
	tb := agreedOnACalendar(t)
	for name, change := range map[string]func(a *protocol.Agreement){
		"the order of lines": func(a *protocol.Agreement) { slices.Reverse(a.Schedule.Lines) },
		"a line less":        func(a *protocol.Agreement) { a.Schedule.Lines = a.Schedule.Lines[:1] },
		"the digest to match": func(a *protocol.Agreement) {
			a.Schedule.Tolerance = 0.5
			a.ScheduleDigest = a.Schedule.Digest()
		},
		"a cent between lines": func(a *protocol.Agreement) {
			*a.Schedule.Lines[0].SidePayment++
			*a.Schedule.Lines[1].SidePayment--
		},
		"the payment's sign": func(a *protocol.Agreement) { a.SidePayment, a.Schedule = -a.SidePayment, nil },
		"the count of lines": func(a *protocol.Agreement) { a.LineCount, a.Schedule = 1, nil },
		"the end":            func(a *protocol.Agreement) { a.ValidUntil = a.ValidUntil.AddDate(0, 0, 1) },
		"the version":        func(a *protocol.Agreement) { a.Version = 1 },
		"an item":            func(a *protocol.Agreement) { a.Item = "hinge" },
		"a demand":           func(a *protocol.Agreement) { a.Demand = 1 },
		"a size":             func(a *protocol.Agreement) { a.ShipmentSize = 1 },
		"a discount":         func(a *protocol.Agreement) { a.DiscountPerUnit = 1 },
	} {
		a := tb.agreement()
		if change(a); verify(a) == nil {
			t.Errorf("%s can be altered", name)
		}
	}
}

func TestAPartyRefusesAScheduleThatIsNotSound(t *testing.T) {
	tb := agreedOnACalendar(t)
	for want, spoil := range map[string]func(*protocol.Schedule){
		"it has no lines":             func(s *protocol.Schedule) { s.Lines = nil },
		"its tolerance":               func(s *protocol.Schedule) { s.Tolerance = 0 },
		"lacks a cycle":               func(s *protocol.Schedule) { s.CycleDays = 0 },
		`"hinge" do not fit together`: func(s *protocol.Schedule) { s.Lines[0].ShipmentSize *= 2 },
		`"castor" do not fit`:         func(s *protocol.Schedule) { s.Lines[1].Weight = -1 },
		`it has "hinge" twice`:        func(s *protocol.Schedule) { s.Lines[1].Item = "hinge" },
		"a payment before":            func(s *protocol.Schedule) { *s = *s.Paying(1) },
	} {
		s := tb.schedule()
		spoil(s)
		name := &protocol.ScheduleName{Digest: s.Digest(), LineCount: len(s.Lines)}
		_, err := protocol.DecodeSchedule(testnet.Must(json.Marshal(s)), name)
		expectError(t, err, want)
	}
	newer := append([]byte(`{"penalty":5,`), tb.content(&tb.state.Schedule.Document)[1:]...)
	_, err := protocol.DecodeSchedule(newer, tb.state.Schedule)
	expectError(t, err, `the term "penalty"`)
}

func TestTheLinesPartsAddUpToAnyPayment(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	upTo := func(digits int) int64 { return random.Int64N(int64(math.Pow10(random.IntN(digits + 1)))) }
	for range 2000 {
		s, sum := &protocol.Schedule{Lines: make([]protocol.Line, 1+random.IntN(12))}, int64(0)
		for i := range s.Lines {
			s.Lines[i].Weight = solver.Cents(upTo(13))
			sum += int64(s.Lines[i].Weight)
		}
		payment := solver.Cents(upTo(15) * int64(1-2*random.IntN(2)))
		left := payment
		for _, line := range s.Paying(payment).Lines {
			share := big.NewRat(1, int64(len(s.Lines)))
			if sum > 0 {
				share = big.NewRat(int64(line.Weight), sum)
			}
			off := share.Sub(share.Mul(share, big.NewRat(int64(payment), 1)), big.NewRat(int64(*line.SidePayment), 1))
			if left -= *line.SidePayment; off.Abs(off).Cmp(big.NewRat(1, 1)) >= 0 {
				t.Fatalf("a part of %s is %s cents from its share, in %+v", payment, off, s.Lines)
			}
		}
		if left != 0 || s.Lines[0].SidePayment != nil {
			t.Fatalf("%s of %s is left, or the original changed: %+v", left, payment, s.Lines)
		}
	}
}

func randomLine(random *rand.Rand) solver.Line {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	demand := between(10, 1e5)
	return solver.Line{
		Buyer: solver.Buyer{
			Demand: demand, DemandSD: between(1, 50), OrderCost: between(1, 200), ShipmentCost: between(1, 50),
			HoldingCost: between(0.5, 20), BackorderCost: between(5, 50), PackSize: float64(6 * random.IntN(3)),
		},
		Vendor: solver.Vendor{
			ProductionRate: demand * between(1.1, 10), SetupCost: between(20, 2000), HoldingCost: between(0.5, 20),
		},
	}
}

func sheetsFor(lines ...solver.Line) (buyer, vendor *protocol.Sheets) {
	buyer, vendor = &protocol.Sheets{}, &protocol.Sheets{}
	for i, line := range lines {
		buyer.Items = append(buyer.Items, itemSheet(protocol.Buyer, fmt.Sprint("item ", i), line))
		vendor.Items = append(vendor.Items, itemSheet(protocol.Vendor, fmt.Sprint("item ", i), line))
	}
	return buyer, vendor
}

func TestEveryProposalPassesAPartysChecks(t *testing.T) {
	random, proposed := rand.New(rand.NewPCG(3, 4)), 0
	for range 200 {
		lines := make([]solver.Line, 1+random.IntN(6))
		for i := range lines {
			lines[i] = randomLine(random)
		}
		buyer, vendor := sheetsFor(lines...)
		buyer.Delivery = protocol.Delivery{
			Cost: float64(90 * random.IntN(2)), Capacity: float64(2000 * random.IntN(2)), CycleStep: 7 * random.IntN(2),
		}
		vendor.Delivery.Cost = float64(150 * random.IntN(2))
		tb := propose(buyer, vendor)
		if tb.state.Status() == protocol.StatusNoSaving {
			continue
		}
		proposed++
		for _, line := range tb.schedule().Paying(tb.state.Rounds[0].Terms[0].SidePayment).Lines {
			if part := *line.SidePayment; max(part, -part) != line.Weight {
				t.Fatalf("%s gets %s of the proposed payment, and has the weight %s", line.Item, part, line.Weight)
			}
		}
	}
	if proposed < 150 {
		t.Errorf("only %d were proposed", proposed)
	}
}

func TestAContractOfOneLineProposesWhatVersion1Does(t *testing.T) {
	random, proposed := rand.New(rand.NewPCG(5, 6)), 0
	for range 300 {
		line := randomLine(random)
		size := line.Buyer.Optimum()
		response := line.Vendor.Cost(line.Buyer.Demand, size)
		single := &table{now: start}
		step := func(party protocol.Role, kind protocol.MessageType, p protocol.Position) {
			event := single.event(party, kind, arguments{})
			p.Disclosure, p.Sheet = protocol.DiscloseToCoordinator, itemSheet(party, "", line).Sheet
			event.Message.Position = &p
			next, _, err := protocol.Step(single.state, event, start)
			single.state = testnet.Must(next, err)
		}
		step(protocol.Buyer, protocol.TypeOpen,
			protocol.Position{Demand: line.Buyer.Demand, ShipmentSize: size, Cost: line.Buyer.Cost(size).Total()})
		step(protocol.Vendor, protocol.TypePosition,
			protocol.Position{ShipmentsPerBatch: response.ShipmentsPerBatch, Cost: response.Total()})

		contract := propose(sheetsFor(line))
		if got, want := contract.state.Status(), single.state.Status(); got != want {
			t.Fatalf("%+v is %s, and in version 1 %s", line, got, want)
		} else if got != protocol.StatusOpen {
			continue
		}
		proposed++
		only, got := contract.schedule().Lines[0], contract.state.Rounds[0].Terms[0]
		got.ShipmentSize = only.ShipmentSize
		if want := single.state.Rounds[0].Terms[0]; got != want || only.BaselineSize != size {
			t.Fatalf("%+v gets %+v, and in version 1 %+v", line, got, want)
		}
	}
	if proposed < 200 {
		t.Errorf("only %d were proposed", proposed)
	}
}

package solver_test

import (
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/solver"
)

func paperLine() solver.Line {
	return solver.Line{
		Buyer: solver.Buyer{
			Demand: 1000, DemandSD: 5, OrderCost: 50, ShipmentCost: 25, HoldingCost: 5, BackorderCost: 15,
		},
		Vendor: solver.Vendor{ProductionRate: 3200, SetupCost: 400, HoldingCost: 4},
	}
}

func TestBadTermsNameTheFieldAndTheCure(t *testing.T) {
	for _, c := range []struct{ buyer, vendor, want string }{
		{
			`"price_breaks":[{"price":9},{"from":500,"price":10}]`, "",
			"buyer.price_breaks rise with quantity, from 9 to 10 at 500",
		},
		{
			`"price_breaks":[{"from":500,"price":10}],"max_shipment":100`, "",
			"buyer.price_breaks start at 500, above the largest allowed shipment of 100",
		},
		{`"price_breaks":[{"price":9}]`, `"price_breaks":[{"price":8}]`, "vendor.price_breaks differ from the buyer's"},
		{
			`"shelf_life_days":10,"pack_size":100`, "",
			"buyer.shelf_life_days is 10, but the smallest allowed shipment of 100 lasts 36.5 days",
		},
		{
			`"cycle_days":73,"max_shipment":100`, "",
			"buyer.cycle_days makes shipments of 200, and they must be at most 100; make it at most 36.5 days",
		},
		{"", `"shelf_life_days":10`, "buyer.shelf_life_days must be at most the vendor's"},
		{`"fill_rate":98`, "", "buyer.fill_rate must be below 1"},
		{`"holding_rate":0.2`, "", "buyer.holding_rate applies to a price list"},
		{"", `"baseline":"today"`, "buyer.current_shipment_size is missing"},
		{"", `"other_demand":2500`, "vendor.production_rate must be above 3500 a year"},
		{"", `"instant":true`, "vendor.production_rate is both instant and 3200"},
		{"", `"other_demand":1,"max_shipments_per_batch":1`, "vendor.max_shipments_per_batch does not apply"},
		{`"currency":"EUR"`, `"currency":"JPY"`, "vendor.currency is JPY, and the buyer's is EUR"},
	} {
		line := paperLine()
		if err := json.Unmarshal([]byte(`{"Buyer":{`+c.buyer+`},"Vendor":{`+c.vendor+`}}`), &line); err != nil {
			t.Fatal(err)
		}
		list, _ := errors.AsType[solver.FieldErrors](solver.Validate(line.Buyer, line.Vendor))
		if len(list) != 1 || !strings.HasPrefix(list[0].Error(), c.want) {
			t.Errorf("got %v, want %s", list, c.want)
		}
	}
}

func TestPaymentsInYenAreWholeAndLeaveNobodyWorseOff(t *testing.T) {
	d, deals := newDice(9), 0
	for range 1000 {
		b, v := d.tradedItem()
		s := mustSolve(t, b, v)
		s.Independent = solver.PlanAt(b, v, s.Independent.ShipmentSize*d.between(0.3, 3))
		split := solver.Split{Rule: solver.SplitBuyerShare, BuyerShare: float64(d.IntN(2))}
		payment, err := s.SidePaymentIn("JPY", split)
		if errors.Is(err, solver.ErrNoSaving) && s.Saving() < 1.001 {
			continue
		}
		buyer, vendor := s.Gains(payment)
		if deals++; err != nil || payment%100 != 0 || min(buyer, vendor) < 0 ||
			!within(buyer+vendor, s.Saving(), 1e-4) {
			t.Fatalf("%+v: %v gives %v and %v, error %v", s, payment, buyer, vendor, err)
		}
	}
	if deals < 500 {
		t.Errorf("only %d deals were checked", deals)
	}
}

func TestAVendorThatInsistsOnTodayIsMeasuredFromItsOwnFigure(t *testing.T) {
	line := paperLine()
	b, v := line.Buyer, line.Vendor
	b.PriceBreaks, b.CurrentShipmentSize = "0:10; 400:9.99", 50
	v.Trade = solver.Trade{PriceBreaks: b.PriceBreaks, CurrentShipmentSize: 400, Baseline: solver.BaselineToday}
	s := mustSolve(t, b, v)
	alone := s.Independent
	s.Independent = solver.BaselinePlan(b, v, alone.ShipmentSize)
	buyer, vendor := s.Gains(0)
	if math.Abs(buyer-(alone.BuyerCost-s.Integrated.BuyerCost)) > 1e-9 ||
		math.Abs(vendor-(v.Cost(1000, 400).Total()-s.Integrated.VendorCost+10)) > 1e-9 {
		t.Errorf("the gains are %v and %v in %+v", buyer, vendor, s)
	}
}

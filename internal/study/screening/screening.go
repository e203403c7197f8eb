// Package screening finds the vendor's best menu of sizes and payments for a buyer whose costs it does not know.
//
// The buyer is one of a few types. It takes the offer that leaves it best off, or none, and then orders as it likes.
// Nothing is assumed of how the types' costs compare: every pair is checked.
package screening

import (
	"cmp"
	"fmt"

	"github.com/jointlot/jointlot/solver"
)

// MostTypes keeps the search short.
const MostTypes = 8

// Type is one sheet that the buyer may have. Vendor is the vendor's sheet, with the terms that the two would share.
type Type struct {
	Name   string
	Chance float64
	Buyer  solver.Buyer
	Vendor solver.Vendor
}

// Deal is a size and what the vendor pays a year for it, with each party's gain on the buyer's own plan.
// With no payment, the buyer keeps to that plan.
type Deal struct {
	ShipmentSize float64      `json:"shipment_size"`
	SidePayment  solver.Cents `json:"side_payment"`
	BuyerGain    float64      `json:"buyer_gain"`
	VendorGain   float64      `json:"vendor_gain"`
}

// Row is the outcome for one type.
type Row struct {
	Type   string  `json:"type"`
	Chance float64 `json:"chance"`
	// OwnSize is what it orders without an offer.
	OwnSize float64 `json:"independent_shipment_size"`
	// Deal is its offer on the menu.
	Deal
	// GainFrom is what it would gain from each row's offer, or nil where there is none or its terms rule the size out.
	GainFrom []*float64 `json:"gain_from_offers"`
	// Informed is what a vendor that knew the type would offer: the joint size, for the least that the buyer takes.
	Informed Deal `json:"informed"`
	// Trusting is the informed offer that it would pick, if the vendor believed whatever type it claimed to be.
	Trusting Deal `json:"trusting"`
	// These set the menu against the informed offer. The buyer's side of it is BuyerGain less Informed.BuyerGain.
	VendorLoss float64 `json:"vendor_loss"`
	ChainLoss  float64 `json:"chain_loss"`
	// Gap is 0, unless the search was cut short. A better menu could then gain the vendor so much more, on average.
	Gap      float64         `json:"gap,omitempty"`
	Currency solver.Currency `json:"currency,omitempty"`
}

// Menu has a row for each type, in the order given.
type Menu []Row

// Expected weighs a figure by the types' chances.
func (m Menu) Expected(of func(*Row) float64) (mean float64) {
	for i := range m {
		mean += m[i].Chance * of(&m[i])
	}
	return mean
}

// TypeError is what the solver finds wrong with one type.
type TypeError struct {
	// Type counts from 0. Err is a [solver.FieldErrors].
	Type int
	Err  error
}

func (e *TypeError) Error() string { return fmt.Sprintf("type %d: %v", e.Type+1, e.Err) }

// party is a type with its two plans.
type party struct {
	Type
	solver.Solution
	limits solver.Limits
}

// deal values a size and a payment, counting any change in purchases.
func (p *party) deal(size float64, payment solver.Cents) Deal {
	moved := solver.Solution{Independent: p.Independent, Integrated: p.Independent}
	if size != p.Independent.ShipmentSize {
		moved.Integrated = solver.PlanAt(p.Buyer, p.Vendor, size)
	}
	d := Deal{ShipmentSize: size, SidePayment: payment}
	d.BuyerGain, d.VendorGain = moved.Gains(payment)
	return d
}

func (p *party) noDeal() Deal { return Deal{ShipmentSize: p.Independent.ShipmentSize} }

func (p *party) informed(currency solver.Currency) Deal {
	least, _ := p.PaymentRangeIn(currency)
	if d := p.deal(p.Integrated.ShipmentSize, max(least, currency.Smallest())); d.VendorGain > 0 {
		return d
	}
	return p.noDeal()
}

// Solve returns the menu that gains the vendor most on average, among those from which each type does best with its
// own offer and none loses. Chances are above 0 and add up to 1. The error is a *[TypeError].
func Solve(types []Type) (Menu, error) {
	parties := make([]party, len(types))
	var currency solver.Currency
	for i, t := range types {
		solution, err := solver.Solve(t.Buyer, t.Vendor)
		if err != nil {
			return nil, &TypeError{i, err}
		}
		parties[i] = party{t, solution, t.Buyer.Limits()}
		currency = cmp.Or(currency, t.Buyer.Or(t.Vendor.Measures).Currency.Code())
	}
	best, gap := bestOffers(parties, currency)
	menu := make(Menu, len(parties))
	for i := range parties {
		p := &parties[i]
		menu[i] = Row{
			Type: p.Name, Chance: p.Chance, OwnSize: p.Independent.ShipmentSize, Gap: gap, Currency: currency,
			Deal: p.deal(best.sizes[i], best.payments[i]), Informed: p.informed(currency),
		}
	}
	if menu.Expected(func(r *Row) float64 { return r.VendorGain }) <= 0 { // rounding the payments has taken it all
		for i := range menu {
			menu[i].Deal = parties[i].noDeal()
		}
	}
	for i := range menu {
		menu[i].compare(&parties[i], menu)
	}
	return menu, nil
}

// compare sets a type's offer against the others, and against those of an informed vendor.
func (r *Row) compare(p *party, menu Menu) {
	r.VendorLoss = r.Informed.VendorGain - r.VendorGain
	r.ChainLoss = r.VendorLoss + r.Informed.BuyerGain - r.BuyerGain
	r.Trusting, r.GainFrom = r.Informed, make([]*float64, len(menu))
	for j, other := range menu {
		if other.SidePayment > 0 && p.limits.Allows(other.ShipmentSize) {
			r.GainFrom[j] = new(p.deal(other.ShipmentSize, other.SidePayment).BuyerGain)
		}
		if claim := other.Informed; claim.SidePayment > 0 && p.limits.Allows(claim.ShipmentSize) {
			if d := p.deal(claim.ShipmentSize, claim.SidePayment); d.BuyerGain > r.Trusting.BuyerGain {
				r.Trusting = d
			}
		}
	}
}

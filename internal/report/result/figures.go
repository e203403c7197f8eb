package result

import (
	"cmp"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

const halfACent = 0.005

// Figures are yearly amounts, by the parties' true costs.
type Figures struct {
	// Measures are those that either sheet names.
	solver.Measures
	// Denomination is the currency, or else its sign, such as $. Amounts in two of them are never added.
	Denomination solver.Currency `json:"-"`
	// Baseline is set if a party measures its gain from today.
	Baseline solver.Baseline `json:"baseline,omitempty"`
	// Independent is the buyer's own optimum, whatever the baseline.
	Independent Plan `json:"independent"`
	Integrated  Plan `json:"integrated"`
	// Agreed is the deal's plan, if that is not the joint one.
	Agreed *Plan `json:"agreed,omitempty"`
	// Saving is what the joint plan saves on the baseline, whether or not there is a deal.
	Saving float64 `json:"saving"`
	// ShipmentSize is the size that stands: the deal's, or else the buyer's baseline.
	ShipmentSize float64 `json:"shipment_size"`
	// Without a deal these are empty. The payment is the vendor's, and below zero if the buyer pays.
	SidePayment     solver.Cents  `json:"side_payment"`
	DiscountPerUnit float64       `json:"discount_per_unit"`
	BuyerGain       float64       `json:"buyer_gain"`
	VendorGain      float64       `json:"vendor_gain"`
	Payer           protocol.Role `json:"payer,omitempty"`
	// DelayCost is what the rounds cost both parties, once. It is not taken off the gains.
	DelayCost float64 `json:"delay_cost,omitempty"`
	// Current is the plan for the current shipment size, if there is one.
	Current *Plan `json:"current,omitempty"`
	VsCurrent

	// insisted is what the gains are measured from, if not the own plan. buyerInsists lets today's plan stand.
	insisted            *Plan
	buyerInsists, dealt bool
	// eachOwnToday is set if the two sheets differ on today's size, and has each party's cost by its own.
	eachOwnToday *solver.Plan
}

// VsCurrent compares the plan that stands with today's. It is empty if that is not known.
type VsCurrent struct {
	// SavingVsCurrent is how much less the plan that stands costs in total.
	SavingVsCurrent *float64 `json:"saving_vs_current,omitempty"`
	// The gains count the payment. LosesVsCurrent names who is worse off than today.
	BuyerGainVsCurrent  *float64      `json:"buyer_gain_vs_current,omitempty"`
	VendorGainVsCurrent *float64      `json:"vendor_gain_vs_current,omitempty"`
	LosesVsCurrent      protocol.Role `json:"loses_vs_current,omitempty"`
}

// FromBaseline returns the plans that the saving, the payment and the gains come from:
// the baseline, in the place of the own plan, and the joint one.
func (f *Figures) FromBaseline() solver.Solution {
	return solver.Solution{Independent: f.baseline().Plan, Integrated: f.Integrated.Plan}
}

func (f *Figures) baseline() *Plan { return cmp.Or(f.insisted, &f.Independent) }

// insist measures the gains from a [solver.BaselinePlan], whose vendor's side has these costs.
func (f *Figures) insist(baseline solver.Plan, buyerInsists bool, vendors *costs) {
	f.Baseline, f.buyerInsists = solver.BaselineToday, buyerInsists
	f.insisted = &Plan{Plan: baseline, costs: f.WithoutDeal().costs.withVendors(vendors)}
}

// Share returns an amount as a share of the baseline's total cost.
func (f *Figures) Share(amount float64) float64 { return amount / f.baseline().TotalCost }

// PaymentRange returns the least and the most that the vendor can pay for the joint plan, with neither worse off.
func (f *Figures) PaymentRange() (least, most solver.Cents) {
	return f.FromBaseline().PaymentRangeIn(f.Currency)
}

// Payment returns what the vendor pays for the joint plan under a split, as [solver.Solution.SidePayment] does.
func (f *Figures) Payment(split solver.Split) (solver.Cents, error) {
	return f.FromBaseline().SidePaymentIn(f.Currency, split)
}

// Gains returns what each party gains from the joint plan at a payment.
func (f *Figures) Gains(payment solver.Cents) (buyer, vendor float64) {
	return f.FromBaseline().Gains(payment)
}

// Standing returns the plan to work by: the deal's, or else what the buyer does without one.
func (f *Figures) Standing() *Plan {
	if f.dealt {
		return cmp.Or(f.Agreed, &f.Integrated)
	}
	return f.WithoutDeal()
}

// WithoutDeal returns what the buyer does if there is none.
func (f *Figures) WithoutDeal() *Plan {
	if f.buyerInsists {
		return f.Current
	}
	return &f.Independent
}

// settle works out who gains what, with a deal at a payment or with none.
func (f *Figures) settle(dealt bool, payment solver.Cents) {
	f.dealt, f.SidePayment, f.Payer, f.BuyerGain, f.VendorGain = dealt, payment, PayerOf(payment), 0, 0
	plan := f.Standing()
	if f.ShipmentSize = plan.ShipmentSize; dealt {
		deal := solver.Solution{Independent: f.baseline().Plan, Integrated: plan.Plan}
		f.BuyerGain, f.VendorGain = deal.Gains(payment)
	}
	if f.Current != nil {
		today := cmp.Or(f.eachOwnToday, &f.Current.Plan)
		f.VsCurrent = compare(solver.Solution{Independent: *today, Integrated: plan.Plan}, payment)
	}
}

// PayerOf returns who makes a side payment, or "" if it is 0.
func PayerOf(payment solver.Cents) protocol.Role {
	switch {
	case payment > 0:
		return protocol.Vendor
	case payment < 0:
		return protocol.Buyer
	}
	return ""
}

func compare(fromToday solver.Solution, payment solver.Cents) VsCurrent {
	buyer, vendor := fromToday.Gains(payment)
	amounts := &[...]float64{fromToday.Saving(), buyer, vendor}
	vs := VsCurrent{SavingVsCurrent: &amounts[0], BuyerGainVsCurrent: &amounts[1], VendorGainVsCurrent: &amounts[2]}
	switch {
	case max(buyer, vendor) < -halfACent:
		vs.LosesVsCurrent = Both
	case buyer < -halfACent:
		vs.LosesVsCurrent = protocol.Buyer
	case vendor < -halfACent:
		vs.LosesVsCurrent = protocol.Vendor
	}
	return vs
}

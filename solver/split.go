package solver

import (
	"errors"
	"fmt"
	"math"
)

// SplitRule names a way to divide the saving.
type SplitRule string

// The rules. With two parties and transferable money, the Nash,
// Kalai-Smorodinsky and Shapley solutions all equal SplitEqual.
const (
	SplitEqual        SplitRule = "equal"         // half each
	SplitProportional SplitRule = "proportional"  // by share of the own plan's total
	SplitBuyerShare   SplitRule = "buyer_share"   // by Split.BuyerShare
	SplitFixedPayment SplitRule = "fixed_payment" // by Split.Payment
)

// Split says how to divide the saving. The zero value is the equal split.
type Split struct {
	Rule SplitRule `json:"rule,omitempty"`
	// BuyerShare is the buyer's part of the saving under SplitBuyerShare, from 0 to 1.
	BuyerShare float64 `json:"buyer_share,omitempty"`
	// Payment is the yearly side payment under SplitFixedPayment.
	Payment Cents `json:"payment,omitempty"`
}

// ErrNoSaving means that no payment in whole cents makes a deal worthwhile.
// Its words must stay: saved transcripts have them in their outcome, and replay only to the same.
var ErrNoSaving = errors.New("the integrated plan saves too little to share in whole cents")

// errNothingBetter is [ErrNoSaving] where the baseline beats every plan.
type errNothingBetter struct{}

func (errNothingBetter) Is(target error) bool { return target == ErrNoSaving }

func (errNothingBetter) Error() string {
	return "no allowed plan leaves both as well off as their baselines do"
}

// Validate checks the rule and its parameter.
func (s Split) Validate() error {
	switch s.Rule {
	case "", SplitEqual, SplitProportional, SplitFixedPayment:
		return nil
	case SplitBuyerShare:
		if s.BuyerShare >= 0 && s.BuyerShare <= 1 {
			return nil
		}
		return errors.New("the buyer's share must be a number from 0 to 1")
	}
	return fmt.Errorf("%.40q is not a way to split the saving", s.Rule)
}

// PaymentRange returns the least and the most that the vendor can pay the buyer
// a year, in whole cents, with neither worse off than under the own plan.
func (s Solution) PaymentRange() (least, most Cents) { return s.PaymentRangeIn("") }

// PaymentRangeIn is [Solution.PaymentRange] in a currency's smallest unit.
func (s Solution) PaymentRangeIn(c Currency) (least, most Cents) {
	return c.AtLeast(s.buyerExtra()), c.AtMost(s.vendorSaving())
}

// buyerExtra and vendorSaving are before any payment, and count the change in purchases.
func (s *Solution) buyerExtra() float64 {
	return s.Integrated.BuyerCost - s.Independent.BuyerCost + s.morePurchases()
}

func (s *Solution) vendorSaving() float64 {
	return s.Independent.VendorCost - s.Integrated.VendorCost + s.morePurchases()
}

func (s *Solution) morePurchases() float64 { return s.Integrated.Purchases - s.Independent.Purchases }

// SidePayment returns what the vendor pays the buyer a year under the split:
// the buyer's extra cost plus its share of the saving, as the nearest whole
// cent in [Solution.PaymentRange]. It returns [ErrNoSaving] when there is
// nothing to share, and refuses a fixed payment outside the range.
func (s Solution) SidePayment(split Split) (Cents, error) { return s.SidePaymentIn("", split) }

// SidePaymentIn is [Solution.SidePayment] in a currency's smallest unit.
func (s Solution) SidePaymentIn(c Currency, split Split) (Cents, error) {
	if err := split.Validate(); err != nil {
		return 0, err
	}
	least, most := s.PaymentRangeIn(c)
	if s.Saving() < -c.Smallest().Amount() {
		return 0, errNothingBetter{}
	}
	if s.Saving() < c.Smallest().Amount() || least > most {
		return 0, ErrNoSaving
	}
	share := 0.5
	switch split.Rule {
	case SplitFixedPayment:
		if split.Payment < least || split.Payment > most {
			return 0, fmt.Errorf("a side payment of %s leaves one party worse off; it must be from %s to %s",
				split.Payment, least, most)
		}
		if split.Payment%c.Smallest() != 0 {
			return 0, fmt.Errorf("a side payment of %s cannot be made in %s, which has no cents", split.Payment, c)
		}
		return split.Payment, nil
	case SplitProportional:
		share = min(s.Independent.BuyerCost/s.Independent.TotalCost, 1)
	case SplitBuyerShare:
		share = split.BuyerShare
	}
	payment := Cents(math.Round((s.buyerExtra()+share*s.Saving())*float64(100/c.Smallest()))) * c.Smallest()
	return min(max(payment, least), most), nil
}

// Gains returns how much better off each party is a year under the joint
// plan, once the vendor has paid the buyer.
func (s Solution) Gains(payment Cents) (buyer, vendor float64) {
	return payment.Amount() - s.buyerExtra(), s.vendorSaving() - payment.Amount()
}

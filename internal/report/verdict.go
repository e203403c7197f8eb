package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/solver"
)

// Verdict says in plain sentences what is saved on an item or a contract, and who pays whom and why.
func Verdict(r *result.Result) []string {
	return slices.Concat(describeOutcome(r), describeBargaining(r), describeToday(r))
}

func describeOutcome(r *result.Result) []string {
	saving := fmt.Sprintf("%s a year (%s)", number.Money(r.Saving), number.Percent(r.Share(r.Saving)))
	if measuresFromToday(r) {
		saving += " on today"
	} else if r.Baseline == solver.BaselineToday {
		saving += ", with the vendor's part measured from its own figure for today"
	}
	if !r.IsDeal() {
		sentences := []string{transcript.NoDeal(r.Reason), whatStands(r) + ", and nobody pays."}
		if r.Saving >= 0.01 {
			sentences = append(sentences, "Planning together would have saved "+saving+".")
		}
		return sentences
	}
	verb := "saves "
	if r.Agreed != nil {
		verb = "could save "
	}
	return []string{"Planning together " + verb + saving + ".", describeChange(r), "so " + WhoPays(r) + "."}
}

func whatStands(r *result.Result) string {
	size := " of " + number.Quantity(r.ShipmentSize) + " units a shipment"
	switch today := r.WithoutDeal() == r.Current; {
	case r.Contract != nil && today:
		return "Today's plan stands"
	case r.Contract != nil:
		return "The buyer's own plan stands"
	case today:
		return "Today's size" + size + " stands"
	}
	return "The buyer's own choice" + size + " stands"
}

// describeChange says what the new shipments do to each party before the payment.
func describeChange(r *result.Result) string {
	subject, price := "It costs", ""
	if r.Contract == nil {
		subject = "Shipments of " + number.Quantity(r.ShipmentSize) + " cost"
	}
	if r.FromBaseline().Independent.Purchases != r.Standing().Purchases {
		price = " counting the change in price,"
	}
	buyer, vendor := r.SidePayment.Amount()-r.BuyerGain, -r.SidePayment.Amount()-r.VendorGain
	return fmt.Sprintf("%s the buyer %s a year and the vendor %s,%s",
		subject, moreOrLess(buyer), moreOrLess(vendor), price)
}

func moreOrLess(change float64) string {
	if isBelowZero(change) {
		return number.Money(-change) + " less"
	}
	return number.Money(change) + " more"
}

// WhoPays reads like "the vendor pays the buyer 732.84 a year, or 0.7328 off each unit".
func WhoPays(r *result.Result) string {
	who, how := "the vendor pays the buyer ", " off each unit"
	if r.SidePayment < 0 {
		who, how = "the buyer pays the vendor ", " more for each unit"
	}
	amount := number.MoneyIn(r.Currency, math.Abs(r.SidePayment.Amount()))
	if r.Denomination != "" {
		amount += " " + string(r.Denomination)
	}
	if r.Contract != nil {
		return who + amount + " a year"
	}
	return who + amount + " a year, or " + Precise.Format(math.Abs(r.DiscountPerUnit)) + how
}

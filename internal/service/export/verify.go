package export

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/protocol"
)

// Check is that of [Signed].
func (e *Exported) Check(cards []folder.Card) error {
	if e.Err != nil {
		return e.Err
	}
	return withCards(cards, e.Buyer, e.Vendor, e.Verify)
}

func withCards(
	cards []folder.Card, buyerName, vendorName string, verify func(buyer, vendor ed25519.PublicKey) error,
) error {
	err := errors.New("there is no card for one of its parties, " + buyerName + " and " + vendorName)
	for _, buyer := range cards {
		if buyer.Name != buyerName || buyer.Role != protocol.Buyer {
			continue
		}
		for _, vendor := range cards {
			if vendor.Name == vendorName && vendor.Role == protocol.Vendor && err != nil {
				err = verify(buyer.SigningKey, vendor.SigningKey)
			}
		}
	}
	return err
}

// checkForm sees to it that a rebate can be worked out.
func (e *Exported) checkForm() error {
	isPositive := func(x float64) bool { return x > 0 && !math.IsInf(x, 0) }
	switch {
	case e.Err != nil:
		return e.Err
	case e.ValidFrom.Unix() <= 0 || !e.ValidUntil.After(e.ValidFrom):
		return errors.New("it does not end after it begins")
	case e.Schedule != nil:
		return e.CheckSchedule()
	case !isPositive(e.Demand) || !isPositive(e.ShipmentSize):
		return errors.New("its demand and its shipment size must be above 0")
	}
	return e.Measures.Check()
}

// String says what was agreed.
func (e *Exported) String() string {
	what := fmt.Sprintf("shipments of %s of %q", number.Quantity(e.ShipmentSize), e.Item)
	if e.Unit != "" {
		what = fmt.Sprintf("shipments of %s %s of %q", number.Quantity(e.ShipmentSize), e.Unit, e.Item)
	}
	payment, currency := number.Money(math.Abs(e.SidePayment.Amount())), e.Currency
	if s := e.Schedule; s != nil {
		currency = s.Currency
		if what = "a contract with " + number.Plural(len(s.Lines), "line"); s.CycleDays > 0 {
			what += " and " + number.Trucks(s.Trucks, s.CycleDays)
		}
	}
	if payment = strings.TrimSpace(payment+" "+string(currency)) + " a year"; e.SidePayment < 0 {
		payment += ", which the buyer pays"
	}
	return fmt.Sprintf("%s: %s and %s agreed on %s for %s, from %s until %s",
		e.ID, e.Buyer, e.Vendor, what, payment,
		e.ValidFrom.UTC().Format(time.DateOnly), e.ValidUntil.UTC().Format(time.DateOnly))
}

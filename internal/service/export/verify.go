package export

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/protocol"
)

// Check tries every card of each party, since a party may have changed its keys.
func (e *Exported) Check(cards []folder.Card) error {
	if e.Err != nil {
		return e.Err
	}
	err := errors.New("there is no card for one of its parties, " + e.Buyer + " and " + e.Vendor)
	for _, buyer := range cards {
		if buyer.Name != e.Buyer || buyer.Role != protocol.Buyer {
			continue
		}
		for _, vendor := range cards {
			if vendor.Name == e.Vendor && vendor.Role == protocol.Vendor && err != nil {
				err = e.Verify(buyer.SigningKey, vendor.SigningKey)
			}
		}
	}
	return err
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

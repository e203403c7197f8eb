package protocol_test

import (
	"crypto/ed25519"
	"fmt"
	"log"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// A vendor opens, and the buyer never answers.
func ExampleStep() {
	now := time.Date(2027, time.March, 1, 9, 0, 0, 0, time.UTC)
	opening := &protocol.Message{
		Version: protocol.Version, Type: protocol.TypeOpen, Negotiation: "n1", Partner: "shop", Item: "widget",
		Rules: &protocol.Rules{Mode: protocol.Direct, Rounds: 20, ValidDays: 365, Deadline: now.Add(time.Hour)},
	}
	n, notices, err := protocol.Step(protocol.Negotiation{},
		protocol.Event{From: protocol.Vendor, Name: "mill", Message: opening}, now)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(n.Status(), "and a notice goes to the", notices[0].To)

	if n, _, err = protocol.Step(n, protocol.Event{}, now.Add(2*time.Hour)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(n.Status(), "because", n.Outcome.Reason)
	// Output:
	// open and a notice goes to the buyer
	// expired because the buyer did not state its position before the deadline
}

func ExampleAgreement_Verify() {
	buyerPublic, buyerKey, _ := ed25519.GenerateKey(nil)
	vendorPublic, vendorKey, _ := ed25519.GenerateKey(nil)
	contract := protocol.Contract{
		Version: protocol.Version, ID: "n1", Item: "widget", Buyer: "shop", Vendor: "mill", Demand: 1000,
		Terms: protocol.Terms{ShipmentSize: 200, SidePayment: 500},
	}
	agreement := protocol.Agreement{
		Contract: contract, DiscountPerUnit: 0.005,
		BuyerSignature:  contract.Sign(protocol.Buyer, buyerKey),
		VendorSignature: contract.Sign(protocol.Vendor, vendorKey),
	}
	fmt.Println(agreement.Verify(buyerPublic, vendorPublic))
	agreement.ShipmentSize++
	fmt.Println(agreement.Verify(buyerPublic, vendorPublic))
	// Output:
	// <nil>
	// the buyer's signature does not match
}

package protocol

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"strconv"
	"time"
)

// Contract is what a signature commits a party to.
type Contract struct {
	Version int    `json:"version"`
	ID      string `json:"id"` // the negotiation's
	Item    string `json:"item"`
	Buyer   string `json:"buyer"`
	Vendor  string `json:"vendor"`
	Round   int    `json:"round"`
	// Demand is the yearly demand that the terms assume.
	Demand float64 `json:"demand"`
	Terms
	ValidFrom  time.Time `json:"valid_from"`
	ValidUntil time.Time `json:"valid_until"`
}

// Contract returns what a party signs to offer or accept terms in a round.
func (v *View) Contract(round int, terms Terms) Contract {
	return v.contract(v.Demand, round, terms)
}

func (h *Header) contract(demand float64, round int, terms Terms) Contract {
	return Contract{
		Version: Version, ID: h.ID, Item: h.Item, Buyer: h.Buyer, Vendor: h.Vendor,
		Round: round, Demand: demand, Terms: terms,
		ValidFrom: h.OpenedAt, ValidUntil: h.OpenedAt.Add(time.Duration(h.Rules.ValidDays) * 24 * time.Hour),
	}
}

// SigningBytes returns the exact bytes that the party in a role signs. The item
// is the only free text; it comes last, so it needs no escaping.
func (c Contract) SigningBytes(signer Role) []byte {
	const milliseconds = "2006-01-02T15:04:05.000Z"
	decimal := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	return fmt.Appendf(nil,
		"jointlot acceptance %d\nsigner=%s\nid=%s\nround=%d\nbuyer=%s\nvendor=%s\n"+
			"demand=%s\nshipment_size=%s\nside_payment=%s\nvalid_from=%s\nvalid_until=%s\nitem=%s\n",
		c.Version, signer, c.ID, c.Round, c.Buyer, c.Vendor,
		decimal(c.Demand), decimal(c.ShipmentSize), c.SidePayment,
		c.ValidFrom.UTC().Format(milliseconds), c.ValidUntil.UTC().Format(milliseconds), c.Item)
}

// Sign returns the Ed25519 signature of the party in a role.
func (c Contract) Sign(signer Role, key ed25519.PrivateKey) []byte {
	return ed25519.Sign(key, c.SigningBytes(signer))
}

func (c Contract) signedBy(signer Role, key ed25519.PublicKey, signature []byte) bool {
	return len(key) == ed25519.PublicKeySize && ed25519.Verify(key, c.SigningBytes(signer), signature)
}

func (c Contract) discountPerUnit() float64 { return float64(c.SidePayment) / (100 * c.Demand) }

// Agreement is a contract with both signatures.
type Agreement struct {
	Contract
	// DiscountPerUnit is the side payment spread over a year's demand.
	DiscountPerUnit float64 `json:"discount_per_unit"`
	BuyerSignature  []byte  `json:"buyer_signature"`
	VendorSignature []byte  `json:"vendor_signature"`
}

// Verify checks that both parties signed exactly this agreement.
func (a *Agreement) Verify(buyer, vendor ed25519.PublicKey) error {
	switch {
	case a.Version != Version:
		return fmt.Errorf("the agreement has version %d; this jointlot reads version %d", a.Version, Version)
	case CheckName(a.ID) != nil || CheckName(a.Buyer) != nil || CheckName(a.Vendor) != nil:
		return errors.New("the id or a party's name is malformed")
	case a.ValidFrom.Nanosecond()%1e6 != 0 || a.ValidUntil.Nanosecond()%1e6 != 0:
		return errors.New("a time is finer than the millisecond that is signed")
	case !a.signedBy(Buyer, buyer, a.BuyerSignature):
		return errors.New("the buyer's signature does not match")
	case !a.signedBy(Vendor, vendor, a.VendorSignature):
		return errors.New("the vendor's signature does not match")
	case a.DiscountPerUnit != a.discountPerUnit():
		return errors.New("the discount per unit is not the side payment divided by the demand")
	}
	return nil
}

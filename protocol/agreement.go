package protocol

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/jointlot/jointlot/solver"
)

// Contract is what a signature commits a party to. In version 2 the item, the demand and
// the shipment size are left zero, and the digest of a [Schedule] takes their place.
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
	// Measures, like a payment below zero, put one item's contract in [TradeVersion]. A [Schedule] has its own.
	solver.Measures

	ScheduleDigest string `json:"schedule_digest,omitempty"`
	LineCount      int    `json:"line_count,omitempty"`
}

// Contract returns what a party signs to offer or accept terms in a round.
func (v *View) Contract(round int, terms Terms) Contract {
	c := Contract{
		Version: v.WireVersion(), ID: v.ID, Item: v.Item, Buyer: v.Buyer, Vendor: v.Vendor,
		Round: round, Demand: v.Demand, Terms: terms, ValidFrom: v.ValidFrom(), ValidUntil: v.End(),
	}
	if v.Schedule != nil {
		c.ScheduleDigest, c.LineCount = v.Schedule.Digest, v.Schedule.LineCount
	}
	if !v.IsContract() && (v.Measures != solver.Measures{} || terms.SidePayment < 0) {
		c.Version, c.Measures = TradeVersion, v.Measures
	}
	return c
}

// Digest names the very terms that were signed, where an id may have been used twice.
func (c Contract) Digest() string { return Hash(c.SigningBytes("")) }

const milliseconds = "2006-01-02T15:04:05.000Z"

// SigningBytes returns the exact bytes that the party in a role signs. Nothing
// needs escaping: the item comes last, and a unit has no line break.
func (c Contract) SigningBytes(signer Role) []byte {
	text := fmt.Appendf(nil, "jointlot acceptance %d\nsigner=%s\nid=%s\nround=%d\nbuyer=%s\nvendor=%s\n",
		c.Version, signer, c.ID, c.Round, c.Buyer, c.Vendor)
	payment := fmt.Sprintf("side_payment=%s\nvalid_from=%s\nvalid_until=%s\n",
		c.SidePayment, c.ValidFrom.UTC().Format(milliseconds), c.ValidUntil.UTC().Format(milliseconds))
	if c.Version == ContractVersion {
		return fmt.Appendf(text, "%sline_count=%d\nschedule=%s\n", payment, c.LineCount, c.ScheduleDigest)
	}
	if c.Version == TradeVersion {
		text = fmt.Appendf(text, "currency=%s\nunit=%s\n", c.Currency, c.Unit)
	}
	decimal := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	return fmt.Appendf(text, "demand=%s\nshipment_size=%s\n%sitem=%s\n",
		decimal(c.Demand), decimal(c.ShipmentSize), payment, c.Item)
}

// Sign returns the Ed25519 signature of the party in a role.
func (c Contract) Sign(signer Role, key ed25519.PrivateKey) []byte {
	return ed25519.Sign(key, c.SigningBytes(signer))
}

func (c Contract) signedBy(signer Role, key ed25519.PublicKey, signature []byte) bool {
	return len(key) == ed25519.PublicKeySize && ed25519.Verify(key, c.SigningBytes(signer), signature)
}

func (c Contract) rebatePerUnit() float64 {
	if c.Version == ContractVersion { // each line has its own
		return 0
	}
	return float64(c.SidePayment) / (100 * c.Demand)
}

// Agreement is a contract with both signatures.
type Agreement struct {
	Contract
	// DiscountPerUnit is the rebate: the side payment spread over a year's demand.
	DiscountPerUnit float64 `json:"discount_per_unit"`
	BuyerSignature  []byte  `json:"buyer_signature"`
	VendorSignature []byte  `json:"vendor_signature"`
	// Schedule is that of a contract in version 2, as [Schedule.Paying] gives it. It is too
	// large for a view, so the holder attaches it before it passes the agreement on.
	Schedule *Schedule `json:"schedule,omitempty"`
}

// Verify checks that both parties signed exactly this agreement, with its schedule if that is attached.
func (a *Agreement) Verify(buyer, vendor ed25519.PublicKey) error {
	switch {
	case a.Version < Version || a.Version > TradeVersion:
		return fmt.Errorf("the agreement has version %d; this jointlot reads up to version %d",
			a.Version, TradeVersion)
	case a.hasUnsignedTerms():
		return fmt.Errorf("it has terms that version %d does not sign", a.Version)
	case CheckName(a.ID) != nil || CheckName(a.Buyer) != nil || CheckName(a.Vendor) != nil:
		return errors.New("the id or a party's name is malformed")
	case a.Check() != nil:
		return errors.New("the currency or the unit is malformed")
	case a.ValidFrom.Nanosecond()%1e6 != 0 || a.ValidUntil.Nanosecond()%1e6 != 0:
		return errors.New("a time is finer than the millisecond that is signed")
	case !a.signedBy(Buyer, buyer, a.BuyerSignature):
		return errors.New("the buyer's signature does not match")
	case !a.signedBy(Vendor, vendor, a.VendorSignature):
		return errors.New("the vendor's signature does not match")
	case a.DiscountPerUnit != a.rebatePerUnit():
		return errors.New("the rebate, discount_per_unit, is not the side payment divided by the demand")
	case a.Schedule != nil:
		return a.CheckSchedule()
	}
	return nil
}

func (a *Agreement) hasUnsignedTerms() bool {
	if a.Version != TradeVersion && a.Measures != (solver.Measures{}) {
		return true
	}
	if a.Version != ContractVersion {
		return a.ScheduleDigest != "" || a.LineCount != 0 || a.Schedule != nil
	}
	return a.Item != "" || a.Demand != 0 || a.ShipmentSize != 0 || CheckHash(a.ScheduleDigest) != nil
}

// CheckSchedule is the part of [Agreement.Verify] for a contract's attached schedule. It needs no keys.
func (a *Agreement) CheckSchedule() error {
	if err := a.Schedule.check(a.ScheduleDigest, a.LineCount); err != nil {
		return fmt.Errorf("the schedule is not the one that was signed: %w", err)
	}
	for i, due := range a.Schedule.Paying(a.SidePayment).Lines {
		if shown := a.Schedule.Lines[i].SidePayment; shown != nil && *shown != *due.SidePayment {
			return fmt.Errorf("the part of the payment for %.60q is not what its weight gives", due.Item)
		}
	}
	return nil
}

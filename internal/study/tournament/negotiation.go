package tournament

import (
	"cmp"
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
)

// Negotiation is one game. A figure is nil if nothing defines it.
type Negotiation struct {
	Run            int             `json:"run"`
	Item           string          `json:"item"`
	BuyerStrategy  string          `json:"buyer_strategy"`
	VendorStrategy string          `json:"vendor_strategy"`
	Status         protocol.Status `json:"status"`
	Cause          protocol.Cause  `json:"cause"`
	ForfeitedBy    protocol.Role   `json:"forfeited_by"`
	Rounds         int             `json:"rounds"`
	// Deadline is the most rounds that it could have had.
	Deadline       int      `json:"deadline"`
	PossibleSaving float64  `json:"possible_saving"`
	BestSize       float64  `json:"best_shipment_size"`
	ShipmentSize   *float64 `json:"shipment_size"`
	SidePayment    *float64 `json:"side_payment"`
	BuyerGain      float64  `json:"buyer_gain"`
	VendorGain     float64  `json:"vendor_gain"`
	DelayCost      float64  `json:"delay_cost"`
	Efficiency     float64  `json:"efficiency"`
	BuyerShare     *float64 `json:"buyer_share"`
	Reason         string   `json:"reason"`
}

func newNegotiation(run int, setup *game.Setup, r *result.Result) Negotiation {
	n := Negotiation{
		Run: run + 1, Item: r.Item, BuyerStrategy: setup.Buyer.Strategy, VendorStrategy: setup.Vendor.Strategy,
		Status: r.Status, Cause: r.Cause, ForfeitedBy: r.ForfeitedBy, Reason: r.Reason,
		Rounds: *r.Rounds, Deadline: cmp.Or(setup.Deadline.Drawn, setup.Rules.Rounds),
		PossibleSaving: r.Saving, BestSize: r.Integrated.ShipmentSize, DelayCost: r.DelayCost,
	}
	if r.Status == protocol.StatusAgreed {
		n.ShipmentSize, n.SidePayment = new(r.ShipmentSize), new(r.SidePayment.Amount())
		n.BuyerGain, n.VendorGain = r.BuyerGain, r.VendorGain
		gains := r.BuyerGain + r.VendorGain
		if n.Efficiency = min((gains-r.DelayCost)/r.Saving, 1); gains > 0 {
			n.BuyerShare = new(r.BuyerGain / gains)
		}
	}
	return n
}

// tally holds sums over some negotiations. Where it has two, they are the buyer's and the vendor's.
type tally struct {
	played, deals, efficiency, rounds float64
	// shared counts the deals with gains to share.
	shared, buyerShare, distance float64
	score, forfeits              [2]float64
}

var seats = [2]protocol.Role{protocol.Buyer, protocol.Vendor}

func (t *tally) add(n *Negotiation) {
	t.played++
	t.rounds += float64(n.Rounds)
	if seat := slices.Index(seats[:], n.ForfeitedBy); seat >= 0 {
		t.forfeits[seat]++
	}
	if n.Status != protocol.StatusAgreed {
		return
	}
	t.deals++
	t.efficiency += n.Efficiency
	for seat, gain := range [2]float64{n.BuyerGain, n.VendorGain} {
		t.score[seat] += (gain - n.DelayCost/2) / n.PossibleSaving
	}
	if n.BuyerShare != nil {
		t.shared++
		t.buyerShare += *n.BuyerShare
		t.distance += math.Abs(*n.BuyerShare - 0.5)
	}
}

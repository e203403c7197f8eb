package console

import (
	"cmp"
	"fmt"
	"math"
	"net/url"
	"slices"
	"time"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// offer is a negotiation as the pages show it.
type offer struct {
	*sidecar.Negotiation
	Partner string
	// Costs is empty where the party has no figures of its own.
	Costs    sidecar.OwnFigures
	Selected bool
}

func (v *visit) offerOf(n *sidecar.Negotiation) offer {
	return offer{
		Negotiation: n, Partner: v.partnerAmong(n.Buyer, n.Vendor), Costs: *cmp.Or(n.Own, &sidecar.OwnFigures{}),
	}
}

func (v *visit) partnerAmong(buyer, vendor string) string {
	if v.caller.Role == protocol.Buyer {
		return vendor
	}
	return buyer
}

// Name is the item by this party's own code.
func (o offer) Name() string {
	return nameOf(o.LineCount, o.OwnItem, o.Item)
}

// itemCodes gives this party's own code for each item that goes by the partner's.
type itemCodes map[string]string

func (c itemCodes) of(item string) string { return cmp.Or(c[item], item) }

func (o offer) ownCodes() itemCodes {
	codes := itemCodes{o.Item: o.OwnItem}
	for i, own := range o.Costs.Lines {
		codes[o.Schedule.Lines[i].Item] = own.OwnItem
	}
	return codes
}

func (o offer) URL() string { return negotiationPage(o.ID) }

func negotiationPage(id string) string { return home + "negotiations/" + url.PathEscape(id) }

// SeenRound goes with every answer, so that nobody answers an offer that they have not seen.
func (o offer) SeenRound() int { return *cmp.Or(o.Round, new(0)) }

// Pick names the offer in a form.
func (o offer) Pick() string { return fmt.Sprintf("%s:%d", o.ID, o.SeenRound()) }

// Terms says in a few words what is on the table.
func (o offer) Terms() string {
	if o.SidePayment == nil {
		return "no terms yet"
	}
	pays := number.Pays(o.SidePayment.Amount()) + " a year"
	if o.Contract {
		return pays
	}
	return "shipments of " + number.Quantity(o.ShipmentSize) + ", " + pays
}

// Warnings are what somebody should know before answering.
func (o offer) Warnings() []string {
	warnings := slices.Clone(o.Notes)
	if o.SheetChanged {
		warnings = append(warnings, "your figures have changed since this began, and those shown are by the old ones")
	}
	switch gain := o.Gain(); {
	case o.Status != sidecar.AwaitingApproval:
	case o.SidePayment == nil:
		warnings = append(warnings, "the first offer is yours to make")
	case gain == nil:
		warnings = append(warnings, "your figures do not allow these terms")
	case *gain < -0.005 && o.Costs.GainVsNoDeal == nil: // against a standing agreement, a note says so
		warnings = append(warnings, "these terms would leave you worse off")
	}
	return warnings
}

// IsUrgent reports whether it expires within a day.
func (o offer) IsUrgent() bool { return time.Until(o.Rules.Deadline) < 24*time.Hour }

// awaiting returns all that waits for a person, by gain. Gains in two currencies cannot be ranked, so each has its run.
func (v *visit) awaiting() (offers []offer, err error) {
	for after := new(""); after != nil; {
		page, err := get[sidecar.NegotiationPage](v,
			"/v1/negotiations?status=awaiting_approval&limit=1000&after="+*after)
		if err != nil {
			return nil, err
		}
		for i := range page.Negotiations {
			offers = append(offers, v.offerOf(&page.Negotiations[i]))
		}
		after = page.Next
	}
	least := new(math.Inf(-1))
	slices.SortStableFunc(offers, func(a, b offer) int {
		return cmp.Or(cmp.Compare(a.Currency, b.Currency),
			cmp.Compare(*cmp.Or(b.Gain(), least), *cmp.Or(a.Gain(), least)))
	})
	return offers, nil
}

// offerTable is some offers, with the totals of a list that they are from.
type offerTable struct {
	Rows []offer
	// Gains has a sum for each currency.
	Gains                 []sum
	Warned, Urgent        int
	HasToday, HasStanding bool
	Selectable            bool
}

type sum struct {
	Currency solver.Currency
	Amount   float64
}

// tabulate takes offers in the order of [visit.awaiting].
func tabulate(offers []offer) offerTable {
	t := offerTable{Rows: offers}
	for _, o := range offers {
		if len(t.Gains) == 0 || t.Gains[len(t.Gains)-1].Currency != o.Currency {
			t.Gains = append(t.Gains, sum{Currency: o.Currency})
		}
		t.Gains[len(t.Gains)-1].Amount += *cmp.Or(o.Gain(), new(0.0))
		if len(o.Warnings()) > 0 {
			t.Warned++
		}
		if o.IsUrgent() {
			t.Urgent++
		}
		t.HasToday = t.HasToday || o.Costs.CostToday != nil
		t.HasStanding = t.HasStanding || o.Costs.CostUnderStandingAgreement != nil
	}
	return t
}

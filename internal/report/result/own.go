package result

import (
	"iter"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Planned is the status of an item for which the buyer has a plan of its own.
const Planned protocol.Status = "planned"

// Own is the buyer's own plan for one item. Its JSON is a promise to scripts, as that of a [Result] is.
type Own struct {
	Item     string          `json:"item"`
	Status   protocol.Status `json:"status"`
	Reason   string          `json:"reason,omitempty"`
	Supplier string          `json:"supplier,omitempty"`
	// OwnFigures is nil for an invalid item.
	*OwnFigures
	Notes []string `json:"notes,omitempty"`

	// History and Scale are as in [items.Item].
	History string  `json:"-"`
	Scale   float64 `json:"-"`
}

// OwnFigures are a plan's. Costs are for a year.
type OwnFigures struct {
	ShipmentSize float64 `json:"shipment_size"`
	solver.Stocking
	Service float64 `json:"service_level"`
	// BuyerCost has the item's part of any shared deliveries in it, and no purchases.
	BuyerCost float64 `json:"buyer_cost"`
	UnitPrice float64 `json:"unit_price,omitempty"`
	Purchases float64 `json:"purchases,omitempty"`
	*Today
	*Riding
	Demand        float64             `json:"demand"`
	DemandSD      float64             `json:"demand_sd"`
	ForecastError float64             `json:"forecast_error,omitempty"`
	Distribution  solver.Distribution `json:"demand_distribution,omitempty"`
	Currency      solver.Currency     `json:"currency,omitempty"`
	Unit          string              `json:"unit,omitempty"`

	Sheet solver.Buyer `json:"-"`
}

// Today compares a plan with shipments of the current size that give the same service.
type Today struct {
	CurrentSize float64 `json:"current_shipment_size"`
	CurrentCost float64 `json:"current_buyer_cost"`
	// Saving counts any change in purchases too.
	Saving float64 `json:"saving_vs_current"`
}

// Riding is an item's place on its vendor's calendar.
type Riding struct {
	DeliveryDays int     `json:"delivery_cycle_days"`
	Trucks       float64 `json:"trucks"`
	Every        int     `json:"every"`
	First        int     `json:"first"`
	// DeliveryCost is the item's part of the trucks, by its load.
	DeliveryCost float64 `json:"delivery_cost"`
}

// OwnPlans plans each item. With shared deliveries, each vendor's items go on one calendar.
func OwnPlans(all iter.Seq[items.Item], d solver.Deliveries) (plans []Own, tally Tally, err error) {
	if d.Shared() {
		return ownCalendars(all, d)
	}
	for item := range all {
		tally.AddItem(&item)
		own := newOwn(&item)
		if own.OwnFigures != nil {
			own.complete(item.Buyer.Optimum())
		}
		plans = append(plans, own)
	}
	return plans, tally, nil
}

func newOwn(item *items.Item) Own {
	own := Own{Item: strings.Clone(item.Name), Status: protocol.StatusInvalid, Reason: item.Problems.Join("; ")}
	if items.PartnerKey(item.Partner) != "" {
		own.Supplier = strings.Clone(item.Partner)
	}
	if b := &item.Buyer; len(item.Problems) == 0 {
		own.Status, own.Notes, own.History, own.Scale = Planned, slices.Clip(item.Notes), item.History, item.Scale()
		own.OwnFigures = &OwnFigures{
			Demand: b.Demand, DemandSD: b.DemandSD, ForecastError: b.ForecastError, Distribution: b.DemandDistribution,
			Currency: b.Currency.Code(), Unit: b.Unit, Sheet: *b,
		}
	}
	return own
}

func (own *Own) complete(q float64) {
	b := &own.Sheet
	cost := b.Cost(q)
	own.ShipmentSize, own.Stocking, own.BuyerCost = q, b.Stocking(q), cost.Total()
	own.Service, own.UnitPrice, own.Purchases = own.ServiceLevel, cost.UnitPrice, cost.Purchases
	if current := b.CurrentShipmentSize; current > 0 {
		today := b.Cost(current)
		own.Today = &Today{CurrentSize: current, CurrentCost: today.Total(), Saving: today.Outlay() - cost.Outlay()}
		if !b.Allows(current) {
			own.Notes = append(own.Notes, "today's size breaks the pack size or the bounds, so it may cost less")
		}
	}
	if _, poor := NormalMisfit(b, own.Stocking); poor {
		own.Notes = append(own.Notes, misfitNote)
	}
	if fillsBadly(b, &own.Stocking) {
		own.Notes = append(own.Notes, lowFillNote)
	}
	if note := own.HighPointNote(); note != "" {
		own.Notes = append(own.Notes, note)
	}
	own.Notes = append(own.Notes, slices.DeleteFunc(termNotes(b, q, own.SafetyStock), func(note string) bool {
		return note == fixedCycleNote
	})...)
}

// HighPointNote says why the reorder point is above the order-up-to level, or is "".
func (f *OwnFigures) HighPointNote() string {
	const (
		above = "the reorder point is above the order-up-to level, because "
		so    = "; ordering at the point holds more stock than the plan's cost allows for"
		slack = 0.005 // too little to show
	)
	switch {
	case f.ReorderPoint <= f.OrderUpTo+slack:
		return ""
	case f.CycleDays < 1:
		return above + "a daily check is slower than the plan's cycle" + so
	}
	return above + "one lumpy sale can take the stock far below the point" + so
}

// ownCalendars has the items grouped, and left out, as they would be for contracts.
func ownCalendars(all iter.Seq[items.Item], d solver.Deliveries) (plans []Own, tally Tally, err error) {
	places := map[string]int{}
	contracts, tally, err := Contracts(func(yield func(items.Item) bool) {
		for item := range all {
			if plans = append(plans, newOwn(&item)); len(item.Problems) == 0 {
				places[plans[len(plans)-1].Item] = len(plans) - 1
			}
			if !yield(item) {
				return
			}
		}
	}, d)
	if err != nil {
		return nil, tally, err
	}
	for _, r := range contracts {
		c := r.Contract
		if _, err := solver.CurrencyOf(c.Lines); err != nil {
			return nil, tally, c.place.Errorf("has items in two currencies from one vendor, which cannot share " +
				"the cost of a truck; convert with to_currency and exchange_rate")
		}
		riders := make([]*Own, len(c.Items))
		for i, item := range c.Items {
			riders[i] = &plans[places[item]]
		}
		c.planAlone(riders)
	}
	for i := range plans {
		if own := &plans[i]; own.OwnFigures != nil && own.Riding == nil {
			*own = Own{Item: own.Item, Status: protocol.StatusInvalid, Reason: "names no vendor, though others do"}
		}
	}
	return plans, tally, nil
}

func (c *Contract) planAlone(riders []*Own) {
	sheets, load := make([]solver.Buyer, len(riders)), 0.0
	for i, own := range riders {
		sheets[i], load = own.Sheet, load+own.Sheet.Load(own.Demand)
	}
	d, knowsToday := c.Deliveries, !slices.ContainsFunc(c.Lines, solver.Line.LacksToday)
	plan := d.BuyerPlan(sheets)
	c.Plans.Integrated.CycleDays = plan.CycleDays
	notes, today := c.calendarNotes(), 0.0
	if knowsToday && len(sheets) > 0 {
		today = d.BuyerCost * d.TrucksPerYear(load, solver.CurrentCycleDays(sheets))
	}
	for i, own := range riders {
		line, share := &plan.Lines[i], own.Sheet.Load(own.Demand)/load
		own.complete(line.ShipmentSize)
		own.Riding = &Riding{
			DeliveryDays: plan.CycleDays, Trucks: plan.Trucks, Every: line.Every, First: line.First,
			DeliveryCost: share * d.BuyerCost * d.TrucksPerYear(load, plan.CycleDays),
		}
		own.BuyerCost, own.Notes = own.BuyerCost+own.DeliveryCost, append(own.Notes, notes...)
		if knowsToday {
			own.CurrentCost, own.Saving = own.CurrentCost+share*today, own.Saving+share*today-own.DeliveryCost
		} else if own.Today != nil {
			own.Today, own.Notes = nil, append(own.Notes,
				"there is no comparison with today, since other items on its trucks have no current_shipment_size")
		}
	}
}

// Package buyer is the buyer's side of a negotiation: its own optimum, and what
// a shipment size costs it. Package agent does the rest.
package buyer

import (
	"errors"

	"github.com/nats-io/nats.go"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Start runs a buyer agent on conn until it is closed.
func Start(conn *nats.Conn, config agent.Config) (*agent.Agent, error) {
	return agent.Start(conn, Side{}, config)
}

// Side is the buyer's [agent.Side].
type Side struct{}

// Role returns [protocol.Buyer].
func (Side) Role() protocol.Role { return protocol.Buyer }

// Position returns the shipment size of the buyer's baseline, and its cost.
func (Side) Position(sheet protocol.Sheet, _ *protocol.View) (protocol.Position, error) {
	own := sheet.Buyer
	if own != nil && own.Baseline == solver.BaselineToday && own.CurrentShipmentSize == 0 {
		return protocol.Position{}, errors.New("its baseline is today, and its sheet has no current_shipment_size")
	}
	if own == nil || own.Validate() != nil {
		return protocol.Position{}, errors.New("it has no valid cost sheet for this item")
	}
	q := own.BaselineSize()
	return protocol.Position{
		Demand:       own.Demand,
		ShipmentSize: q,
		Shipping:     protocol.Shipping(own.Limits()),
		Cost:         own.Cost(q).Total(),
	}, nil
}

// Cost returns the buyer's yearly cost, and whether its terms allow shipments of q.
func (Side) Cost(sheet protocol.Sheet, _, q float64) (float64, bool) {
	if !sheet.Buyer.Allows(q) {
		return 0, false
	}
	return sheet.Buyer.Cost(q).Total(), true
}

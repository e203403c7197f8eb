package sidecar

import (
	"cmp"
	"context"
	"math"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/jointlot/jointlot/agent"
)

// Curve is this party's own yearly cost against the shipment size, before any payment.
type Curve struct {
	Points []CurvePoint `json:"points" doc:"Empty for a contract, and while the party cannot value the terms."`
}

// CurvePoint is one size on a curve. The item's terms may rule it out.
type CurvePoint struct {
	ShipmentSize float64 `json:"shipment_size"`
	Cost         float64 `json:"cost"`
}

func (s *sidecar) addCurveRoute(api huma.API) {
	route(s, api, huma.Operation{
		OperationID: "get-curve", Method: http.MethodGet, Path: "/v1/negotiations/{id}/curve",
		Summary: "Get this party's own cost around the shipment sizes in question",
	}, func(_ context.Context, in *NegotiationPath) (*body[Curve], error) {
		c, found, err := journal{s}.Find(s.caseID(in.ID))
		if !found {
			return nil, cmp.Or(err, agent.ErrNotFound)
		}
		return &body[Curve]{s.curveOf(&c)}, nil
	})
}

func (s *sidecar) curveOf(c *agent.Case) Curve {
	const samples = 160
	curve, view := Curve{Points: []CurvePoint{}}, &c.View
	situation, _ := s.assess(c) // there is none without a sheet or a demand
	if view.IsContract() || situation == nil || situation.BaselineSize <= 0 {
		return curve
	}
	today := cmp.Or(c.Sheet.Trade().CurrentShipmentSize, view.CurrentShipmentSize, situation.BaselineSize)
	from, to := min(today, situation.BaselineSize), max(today, situation.BaselineSize)
	for _, terms := range view.Offer() {
		from, to = min(from, terms.ShipmentSize), max(to, terms.ShipmentSize)
	}
	from, to = from*0.6, to*1.4
	for i := range samples + 1 {
		q := from + (to-from)*float64(i)/samples
		if cost := costAt(c.Sheet, view.Demand, q, situation.BaselineSize); !math.IsNaN(cost) && !math.IsInf(cost, 0) {
			curve.Points = append(curve.Points, CurvePoint{q, cost})
		}
	}
	return curve
}

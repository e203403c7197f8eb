package sidecar

import (
	"context"
	"errors"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Partner is a partner with this party's own terms for the deliveries that they share. The partner never sees the cost.
type Partner struct {
	Name string `json:"name,omitempty" doc:"Not needed in a PUT."`
	protocol.Delivery
}

// PartnerList is every partner.
type PartnerList struct {
	Partners []Partner `json:"partners"`
}

// PartnerPath names a partner in a route.
type PartnerPath struct {
	Name string `path:"name"`
}

func (s *sidecar) addPartnerRoutes(api huma.API) {
	const all = "/v1/partners"
	route(s, api, huma.Operation{
		OperationID: "list-partners", Method: http.MethodGet, Path: all, Summary: "List partners and terms of delivery",
	}, func(context.Context, *struct{}) (*body[PartnerList], error) {
		list := PartnerList{Partners: []Partner{}}
		for _, name := range s.partnerNames() {
			partner, err := s.findPartner(name)
			if err != nil {
				return nil, err
			}
			list.Partners = append(list.Partners, partner)
		}
		return &body[PartnerList]{list}, nil
	})
	route(s, api, huma.Operation{
		OperationID: "get-partner", Method: http.MethodGet, Path: all + "/{name}",
		Summary: "Get the terms of delivery with a partner",
	}, func(_ context.Context, in *PartnerPath) (*body[Partner], error) {
		partner, err := s.findPartner(in.Name)
		return &body[Partner]{partner}, err
	})
	route(s, api, huma.Operation{
		OperationID: "put-partner", Method: http.MethodPut, Path: all + "/{name}",
		Summary:     "Store the terms of delivery with a partner",
		Description: "They take the place of the sidecar's settings. A term that is left out is 0.",
	}, s.putPartner)
}

func (s *sidecar) findPartner(name string) (partner Partner, err error) {
	if partner.Name, err = s.choosePartner(name); err != nil {
		return partner, huma.Error404NotFound("the name " + err.Error())
	}
	err = s.db.View(func(tx *bolt.Tx) (err error) {
		partner.Delivery, err = s.deliveryWith(tx, partner.Name)
		return err
	})
	return partner, err
}

func (s *sidecar) putPartner(_ context.Context, in *struct {
	PartnerPath
	Body Partner
},
) (*body[Partner], error) {
	before, err := s.findPartner(in.Name)
	if s.excuse(err) != nil {
		return nil, err
	}
	if in.Body.Name != "" && in.Body.Name != before.Name {
		return nil, huma.Error422UnprocessableEntity("the name in the body must be the one in the path")
	}
	if list, found := errors.AsType[solver.FieldErrors](in.Body.Terms(0).Validate()); found {
		return nil, huma.Error422UnprocessableEntity(list[0].Field + " " + list[0].Problem)
	}
	return &body[Partner]{Partner{before.Name, in.Body.Delivery}}, s.db.Update(func(tx *bolt.Tx) error {
		s.noteChange(tx)
		return errors.Join(deliveryTerms.Put(tx, before.Name, in.Body.Delivery), s.noteDeliveryTerms(tx, before.Name))
	})
}

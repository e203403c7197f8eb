package sidecar

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// BuyerItem is a buyer's sheet as the API takes and gives it.
type BuyerItem struct {
	Item   string `json:"item,omitempty" doc:"Needed in bulk only."`
	Vendor string `json:"vendor,omitempty" doc:"The partner that supplies it. Optional with only one partner."`
	PartnerCode
	solver.Buyer
}

// VendorItem is a vendor's sheet as the API takes and gives it.
type VendorItem struct {
	Item string `json:"item,omitempty" doc:"Needed in bulk only."`
	PartnerCode
	solver.Vendor
}

// PartnerCode maps an item to the partner's.
type PartnerCode struct {
	PartnerItem string `json:"partner_item,omitempty" doc:"The partner's code, which is the one that is signed."`
}

// ItemPage is a page of sheets.
type ItemPage[Item BuyerItem | VendorItem] struct {
	Items []Item  `json:"items"`
	Next  *string `json:"next"`
}

// ItemPath names an item in a route.
type ItemPath struct {
	Item string `path:"item" doc:"Percent-encoded, slashes too."`
}

func (s *sidecar) addItemRoutes(api huma.API) {
	if s.role == protocol.Buyer {
		addItemRoutes(s, api, func(name string, code PartnerCode, r itemRecord) BuyerItem {
			return BuyerItem{name, r.Vendor, code, *r.Sheet.Buyer}
		})
	} else {
		addItemRoutes(s, api, func(name string, code PartnerCode, r itemRecord) VendorItem {
			return VendorItem{name, code, *r.Sheet.Vendor}
		})
	}
	// Sheets are read by the same intake as files, so what is required is its to say.
	schemas := api.OpenAPI().Components.Schemas.Map()
	if schema := schemas["BuyerItem"]; schema != nil {
		schema.Required = []string{"demand", "demand_sd", "order_cost", "holding_cost"}
	}
}

func addItemRoutes[Item BuyerItem | VendorItem](
	s *sidecar, api huma.API, compose func(string, PartnerCode, itemRecord) Item,
) {
	const one, all = "/v1/items/{item}", "/v1/items"
	show := func(item namedItem) Item { // as it was given, so that it can be sent back
		var code PartnerCode
		if item.OwnCode != "" {
			code.PartnerItem = item.name
		}
		return compose(item.ownCode(), code, item.withBaseline(""))
	}
	route(s, api, huma.Operation{
		OperationID: "put-item", Method: http.MethodPut, Path: one, Summary: "Store an item's cost sheet",
		SkipValidateBody: true,
	},
		func(_ context.Context, in *struct {
			ItemPath
			RawBody []byte
		},
		) (*body[Item], error) {
			record, err := s.putItem(in.Item, in.RawBody)
			if err != nil {
				return nil, err
			}
			return &body[Item]{show(record)}, nil
		})
	route(s, api, huma.Operation{
		OperationID: "get-item", Method: http.MethodGet, Path: one, Summary: "Get an item's cost sheet",
	},
		func(_ context.Context, in *ItemPath) (*body[Item], error) {
			record, err := s.findItem(in.Item)
			if err != nil {
				return nil, err
			}
			return &body[Item]{show(record)}, nil
		})
	route(s, api, huma.Operation{
		OperationID: "list-items", Method: http.MethodGet, Path: all, Summary: "List the cost sheets",
	},
		func(_ context.Context, in *Paging) (*body[ItemPage[Item]], error) {
			items, next, err := page(s, sheets, *in, func(_ *bolt.Tx, name string, r itemRecord) (Item, bool, error) {
				return show(namedItem{name, r}), true, nil
			})
			return &body[ItemPage[Item]]{ItemPage[Item]{items, next}}, err
		})
	route(s, api, huma.Operation{
		OperationID: "delete-item", Method: http.MethodDelete, Path: one,
		Summary: "Remove an item's cost sheet; its agreements stay",
	}, s.deleteItem)
	route(s, api, huma.Operation{
		OperationID: "put-items", Method: http.MethodPut, Path: all, MaxBodyBytes: maxBulkBytes, SkipValidateBody: true,
		Summary:     "Store many cost sheets, or none if one is bad",
		Description: "The body is a JSON array, or a CSV or XLSX table. Other items keep their cost sheets.",
	}, s.putItems)

	paths := api.OpenAPI().Paths
	paths[one].Put.RequestBody, paths[all].Put.RequestBody = jsonBody[Item](api), jsonBody[[]Item](api)
	paths[all].Put.RequestBody.Content["text/csv"] = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString}}
}

// findItem takes the party's own code, or the shared one.
func (s *sidecar) findItem(name string) (namedItem, error) {
	shared := s.sharedCodesOf(name)[0]
	record, found, err := sheets.Read(s.db, shared)
	if err == nil && !found {
		err = huma.Error404NotFound(fmt.Sprintf("there is no cost sheet for %.80q; store one with PUT /v1/items/{item}",
			name))
	}
	return namedItem{shared, record}, err
}

func (s *sidecar) putItem(name string, content []byte) (namedItem, error) {
	if err := protocol.CheckItem(name); err != nil {
		return namedItem{}, huma.Error422UnprocessableEntity("the item " + err.Error())
	}
	if name != strings.TrimSpace(name) {
		return namedItem{}, huma.Error422UnprocessableEntity("the item must not start or end with a space")
	}
	items, _, err := s.readItems(read.FromBytes("body", content), items.Options{JSON: true, Name: name})
	if err != nil {
		return namedItem{}, err
	}
	if len(items) != 1 || items[0].ownCode() != name {
		return namedItem{}, huma.Error422UnprocessableEntity(
			"the body must be one cost sheet, for the item in the path")
	}
	return items[0], s.db.Update(func(tx *bolt.Tx) error {
		_, err := s.storeItems(tx, items)
		return err
	})
}

// BulkResult is the answer to storing many sheets.
type BulkResult struct {
	Changes
	Notices []string `json:"notices,omitempty" doc:"For a table, how each column was read."`

	Preview *ItemsPreview `json:"preview,omitempty" doc:"For a dry run."`
}

type putItemsRequest struct {
	DryRun  bool     `query:"dry_run" doc:"Store nothing. A bad file then gives 200, with its problems in preview."`
	Options []string `query:"option,explode" doc:"NAME=VALUE, as the flag of that name says how to read a table."`
	RawBody []byte
}

func (s *sidecar) putItems(_ context.Context, in *putItemsRequest) (*body[BulkResult], error) {
	options, err := parseItemOptions(in.Options)
	if err != nil {
		return nil, err
	}
	// A page of GET /v1/items can be sent back as it is.
	var wrapped struct{ Items json.RawMessage }
	if bytes.HasPrefix(bytes.TrimSpace(in.RawBody), []byte("{")) && json.Unmarshal(in.RawBody, &wrapped) == nil &&
		wrapped.Items != nil {
		in.RawBody = wrapped.Items
	}
	items, notices, err := s.readItems(read.FromBytes("body", in.RawBody), options)
	out := &body[BulkResult]{BulkResult{Notices: notices}}
	if in.DryRun {
		out.Body.Changes, out.Body.Preview, err = s.previewItems(items, err)
	}
	if in.DryRun || err != nil {
		return out, err
	}
	return out, s.db.Update(func(tx *bolt.Tx) (err error) {
		out.Body.Changes, err = s.storeItems(tx, items)
		return err
	})
}

func (s *sidecar) deleteItem(_ context.Context, in *ItemPath) (*struct{}, error) {
	item, err := s.findItem(in.Item)
	if s.excuse(err) != nil {
		return nil, err
	}
	return nil, s.db.Update(func(tx *bolt.Tx) error {
		s.noteChange(tx)
		return removeSheet(tx, item)
	})
}

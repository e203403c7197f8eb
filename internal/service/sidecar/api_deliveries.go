package sidecar

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/protocol"
)

// MostDeliveryBytes is the limit for one request.
const MostDeliveryBytes = 4 * maxBulkBytes

type deliveriesRequest struct {
	Partner string   `query:"partner" doc:"For lines that name none."`
	From    string   `query:"complete_from" doc:"This party's word that nothing is missing from this day on."`
	Through string   `query:"complete_through" doc:"Its word that nothing is missing up to and with this day."`
	Replace bool     `query:"replace" doc:"Remove what is stored for the days that the body spans and is not in it."`
	DryRun  bool     `query:"dry_run" doc:"Say what would change, and store nothing."`
	Options []string `query:"option,explode" doc:"NAME=VALUE, with a flag of jointlot settle that says how to read."`
	Name    string   `query:"name" maxLength:"200" doc:"What messages call the body."`
	RawBody []byte
}

// DeliveryList is the deliveries that are stored for an item.
type DeliveryList struct {
	Deliveries []Delivery `json:"deliveries"`
}

func (s *sidecar) addDeliveryRoutes(api huma.API) {
	const all = "/v1/deliveries"
	route(s, api, huma.Operation{
		OperationID: "put-deliveries", Method: http.MethodPut, Path: all, MaxBodyBytes: MostDeliveryBytes,
		SkipValidateBody: true, Summary: "Store deliveries, or none if one is bad",
		Description: "The body is a JSON array, or a table. Each item's figure for a day replaces the stored one.",
	}, s.putDeliveries)
	route(s, api, huma.Operation{
		OperationID: "list-deliveries", Method: http.MethodGet, Path: all, Summary: "List an item's deliveries",
	}, s.listDeliveries)
	put := api.OpenAPI().Paths[all].Put
	put.RequestBody = jsonBody[[]Delivery](api)
	put.RequestBody.Content["text/csv"] = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString}}
}

func (s *sidecar) putDeliveries(_ context.Context, in *deliveriesRequest) (*body[DeliveryResult], error) {
	out, err := s.takeDeliveries(in)
	if problems := problemsIn(err); in.DryRun && len(problems) > 0 {
		err = refuseInput(problems)
	}
	return out, err
}

func (s *sidecar) takeDeliveries(in *deliveriesRequest) (*body[DeliveryResult], error) {
	intake, err := in.intake()
	if err != nil {
		return nil, err
	}
	found, err := readDeliveries(read.FromBytes(cmp.Or(read.Printable(in.Name), "body"), in.RawBody), in.Options)
	if err != nil {
		return nil, err
	}
	out, transact := &body[DeliveryResult]{}, s.db.Update
	if in.DryRun {
		transact = s.dryRun
	}
	return out, transact(func(tx *bolt.Tx) (err error) {
		out.Body, err = s.storeDeliveries(tx, found, intake)
		return err
	})
}

func (in *deliveriesRequest) intake() (Intake, error) {
	intake := Intake{Partner: in.Partner, Replace: in.Replace}
	for _, day := range []struct {
		name, text string
		to         *protocol.Day
	}{{"complete_from", in.From, &intake.From}, {"complete_through", in.Through, &intake.Through}} {
		if day.text == "" {
			continue
		}
		if err := day.to.UnmarshalText([]byte(day.text)); err != nil {
			return intake, huma.Error422UnprocessableEntity(day.name + ": " + err.Error())
		} else if *day.to > protocol.DayOf(time.Now()) {
			return intake, huma.Error422UnprocessableEntity(day.name + " must not be after today")
		}
	}
	return intake, nil
}

func readDeliveries(file *read.File, settings []string) (*sales.Deliveries, error) {
	options, err := sales.ParseOptions(settings)
	if err != nil {
		return nil, err
	}
	return sales.ReadDeliveries(file, options)
}

func (s *sidecar) listDeliveries(_ context.Context, in *struct {
	Item string `query:"item" required:"true"`
},
) (*body[DeliveryList], error) {
	out := &body[DeliveryList]{DeliveryList{Deliveries: []Delivery{}}}
	return out, s.db.View(func(tx *bolt.Tx) error {
		return scanPrefix(s, tx, coverages, "", func(partner string, _ coverage) error {
			days, _, err := deliveries.Get(tx, partnerKey(partner, sharedCode(tx, in.Item)))
			for _, d := range days {
				out.Body.Deliveries = append(out.Body.Deliveries, Delivery{d.Day, in.Item, d.Units, partner})
			}
			return err
		})
	})
}

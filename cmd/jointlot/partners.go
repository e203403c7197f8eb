package main

import (
	"net/http"
	"net/url"
	"slices"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
)

func newPartners() *cobra.Command {
	command := &cobra.Command{
		Use:   "partners [NAME] --dir DIR",
		Short: "See or set a running sidecar's terms of delivery with each partner",
		Long: `List the partners with this party's own terms for shared deliveries, or change those with
the partner NAME. A term that is not given stays as it is, and 0 removes it.`,
		Example: `  jointlot partners --dir net/shop
  jointlot partners mill --dir net/shop --delivery-cost 60 --cycle-step 7`,
		Args: cobra.MaximumNArgs(1),
	}
	client, given := &clientFlags{}, protocol.Delivery{}
	client.register(command)
	addDelivery(command, &given.Cost, &given.Capacity, &given.CycleStep, "this party")
	layout := report.Layout[sidecar.Partner]{Title: "Partners", Columns: sidecar.PartnerColumns()}
	addQuery(command, client, layout, func(c *sidecar.Client, args []string) ([]sidecar.Partner, error) {
		ctx, changed := command.Context(), command.Flags().Changed
		sets := slices.ContainsFunc(deliveryFlags, changed)
		if len(args) == 0 && sets {
			return nil, badFlag("NAME", "is needed, to say with which partner these terms hold")
		} else if len(args) == 0 {
			list, err := sidecar.Get[sidecar.PartnerList](ctx, c, "/v1/partners")
			return list.Partners, err
		}
		path := "/v1/partners/" + url.PathEscape(args[0])
		partner, err := sidecar.Get[sidecar.Partner](ctx, c, path)
		if changed("delivery-cost") {
			partner.Cost = given.Cost
		}
		if changed("delivery-capacity") {
			partner.Capacity = given.Capacity
		}
		if changed("cycle-step") {
			partner.CycleStep = given.CycleStep
		}
		if err == nil && sets {
			partner, err = sidecar.Send[sidecar.Partner](ctx, c, http.MethodPut, path, partner)
		}
		return []sidecar.Partner{partner}, err
	})
	return command
}

package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/erp"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
)

type planFlags struct {
	items    itemFlags
	contract contractFlags
	output   outputFlags
	erp      erpFlags
	top      uint
}

func newPlan() *cobra.Command {
	f := &planFlags{items: itemFlags{only: protocol.Buyer}}
	command := &cobra.Command{
		Use:   "plan [FILE]",
		Short: "Work out how much to order and when, from the buyer's own files",
		Long: `Give each item's best shipment size for the buyer, with the figures for its ERP and the
saving against today's size. It needs nothing from the vendor.

FILE has the buyer's costs, and --sales the history from which demand is forecast. Without
a FILE, --set gives the costs. With a delivery cost, capacity or step, each vendor's
items share trucks on one calendar.

With --erp, the plan is written as reorder rules that ERPNext or Odoo can import.`,
		Example: `  jointlot plan examples/items.csv --sales examples/history.csv
  jointlot plan --sales examples/history.csv --set order_cost=40 --set buyer_holding_cost=2 --set service_level=0.95
  jointlot plan examples/hardware-shop.csv --delivery-cost 360 --cycle-step 7 -o plan.xlsx
  jointlot plan examples/items.csv --sales examples/history.csv --erp odoo-reorder --warehouse WH/Stock`,
		RunE: f.run,
	}
	f.items.registerAlone(command)
	f.output.register(command)
	f.contract.registerAlone(command)
	f.erp.registerForPlan(command)
	addTop(command, &f.top)
	return command
}

func (f *planFlags) run(command *cobra.Command, args []string) error {
	if f.erp.kind != "" && !f.erp.kind.IsReorder() {
		return badFlag("--erp", "%s needs an agreement, so use jointlot agreements; a plan gives %s or %s",
			f.erp.kind, erp.ERPNextReorder, erp.OdooReorder)
	}
	if err := errors.Join(f.contract.apply(&f.items), f.erp.check(command, &f.output)); err != nil {
		return err
	}
	in, err := f.items.read(command, args)
	if err != nil {
		return err
	}
	defer in.close()
	in.tellOfLeadTime(command)
	if f.erp.kind != "" {
		return f.export(command, in)
	}
	plans, invalid, err := result.OwnPlans(in.Items(), in.deliveries)
	if err := cmp.Or(err, in.Err()); err != nil {
		return err
	}
	if in.IsScenario() && invalid.Invalid() > 0 {
		return invalid.Err()
	}
	return errors.Join(writeReport(command, &f.output, report.OwnLayout(in.source(), int(f.top)), in, plans),
		invalid.Err())
}

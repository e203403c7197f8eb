package main

import (
	"cmp"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

// contractFlags ask for one contract with each vendor, and say how its items share trucks.
type contractFlags struct {
	command    *cobra.Command
	asked      bool
	deliveries solver.Deliveries
}

var deliveryFlags = []string{"delivery-cost", "vendor-delivery-cost", "delivery-capacity", "cycle-step"}

// registerAlone adds the buyer's own terms of delivery.
func (f *contractFlags) registerAlone(command *cobra.Command) {
	f.command = command
	addDelivery(command, &f.deliveries.BuyerCost, &f.deliveries.Capacity, &f.deliveries.CycleStep, "the buyer")
}

func (f *contractFlags) register(command *cobra.Command) {
	f.registerAlone(command)
	d, flags := &f.deliveries, command.Flags()
	flags.BoolVar(&f.asked, "contract", false, "make one contract for each vendor, in place of a deal for each item")
	flags.Var(amount(&d.VendorCost), "vendor-delivery-cost",
		"what each truck of a shared delivery costs the vendor, in the deal's currency")
}

// addDelivery adds the flags for a party's own part in shared deliveries.
func addDelivery(command *cobra.Command, cost, capacity *float64, step *int, party string) {
	command.Flags().Var(amount(cost), "delivery-cost", "what each truck of a shared delivery costs "+party+
		", in the deal's currency")
	command.Flags().Var(amount(capacity), "delivery-capacity",
		"the load of a full truck, as counted by unit_load (default: no limit)")
	addCount(command, step, "cycle-step", 0, solver.MaxCycleDays,
		"make the days between shared deliveries a multiple of this; 7 keeps the weekday")
}

func (f *contractFlags) wanted() bool {
	return f.asked || slices.ContainsFunc(deliveryFlags, f.command.Flags().Changed)
}

// apply has the input read for contracts, if any are wanted.
func (f *contractFlags) apply(in *itemFlags) error {
	in.asContracts, in.deliveries = f.wanted(), f.deliveries
	if list, found := errors.AsType[solver.FieldErrors](f.deliveries.Validate()); found {
		return badFlag("--"+strings.ReplaceAll(list[0].Field, "_", "-"), "%s", list[0].Problem)
	}
	return nil
}

// gathered yields the input's results: one for each item, solved, or else one for each vendor's contract, not yet.
func (in *itemInput) gathered(split solver.Split) (results iter.Seq[*result.Result], count int, err error) {
	if !in.asContracts {
		return result.SolveAll(in.Items(), split, in.detail), in.Len(), nil
	}
	contracts, leftOut, err := result.Contracts(in.Items(), in.deliveries)
	in.leftOut = leftOut.Err()
	return slices.Values(contracts), len(contracts), cmp.Or(err, in.Err())
}

// solved is gathered with the contracts solved too.
func (in *itemInput) solved(split solver.Split) (iter.Seq[*result.Result], int, error) {
	results, count, err := in.gathered(split)
	return func(yield func(*result.Result) bool) {
		for r := range results {
			if r.Contract != nil {
				r.SolveContract(split)
			}
			if !yield(r) {
				return
			}
		}
	}, count, err
}

const contractHelp = `
With --contract, each vendor's items make one contract with one payment. With a delivery
cost, capacity or step, its items also share trucks on one calendar.`

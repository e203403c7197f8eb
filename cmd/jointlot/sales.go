package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/study/forecast"
)

func addSalesFlags(command *cobra.Command, o *sales.Options) {
	defer markAdded(command, salesGroup)()
	addLineFlags(command, o)
	command.Flags().StringVar(&o.From, "from", "", "leave out the sales before this `date`")
	command.Flags().StringVar(&o.To, "to", "", "leave out the sales after this `date`")
	addChoice(command, &o.Period, "period", "add sales up by this period, not the file's own", "day", "week", "month")
	addChoice(command, &o.Gaps, "gaps", "what a period with no line means", string(sales.Zero), string(sales.Unknown))
}

// addLineFlags are those that sales and deliveries share.
func addLineFlags(command *cobra.Command, o *sales.Options) {
	defer markAdded(command, salesGroup)()
	flags := command.Flags()
	flags.StringArrayVar(&o.Quantities, "quantity", nil,
		"the `column` with the quantities; repeat it if each item has its own")
	flags.StringVar(&o.Item, "item", "", "the `column` with the items")
	flags.StringVar(&o.Date, "date", "", "the `column` with the dates")
	flags.StringVar(&o.By, "by", "", "keep an item's lines apart by this `column`: the warehouse, or the partner")
	flags.BoolVar(&o.JoinCodes, "join-codes", false,
		"take codes that differ only in case, spacing or leading zeros for one item")
	addChoice(command, &o.Order, "date-order", "whether 03/04 has the day or the month first", "dmy", "mdy")
	addChoice(command, &o.Issues, "issues", "the sign that a sale or a delivery has", string(sales.Positive),
		string(sales.Negative))
	addChoice(command, &o.Blanks, "blanks", "what an empty cell means", string(sales.Zero), string(sales.Unknown))
}

// historyFlags name the sales from which the items' demand is forecast.
type historyFlags struct {
	path, sheet string
	where       []string
	options     sales.Options
	// known, unless nil, says how many of the first periods the forecast may know.
	known func(*sales.Sales) (int, error)
}

func (f *historyFlags) register(command *cobra.Command) {
	command.Flags().StringVar(&f.path, "sales", "", "forecast each item's demand from the sales history in this `file`")
	defer markAdded(command, salesGroup)()
	command.Flags().StringVar(&f.sheet, "sales-sheet", "", "the history's worksheet, by `name` or number")
	command.Flags().StringArrayVar(&f.where, "sales-where", nil, "--where for the history alone: `COLUMN=VALUE`")
	addSalesFlags(command, &f.options)
}

// forecast answers the request of a table of items. It returns no sales if there are none to be had.
func (f *historyFlags) forecast(
	named *read.File, request items.HistoryRequest, tables table.Options,
) (*sales.Sales, *items.Demands, error) {
	o := f.options
	o.Table, o.ByLocation, o.Item = tables, request.ByLocation, cmp.Or(o.Item, request.Item)
	o.Table.Sheet, o.Table.SheetFlag = cmp.Or(request.Sheet, f.sheet), "--sales-sheet"
	o.BesideCosts, o.OnlyIfWide = request.File != nil, request.OnlyIfWide
	own, err := parseWhere(f.where)
	if err != nil {
		return nil, nil, err
	}
	own.Flag, o.Table.Own = "--sales-where", own
	history, err := sales.Read(cmp.Or(request.File, named), o)
	if errors.Is(err, sales.ErrNotWide) {
		return nil, nil, nil
	} else if err := cmp.Or(err, own.Err()); err != nil {
		return nil, nil, err
	}
	periods := history.Len()
	if f.known != nil {
		if periods, err = f.known(history); err != nil {
			return history, nil, err
		}
	}
	return history, forecast.ForItems(history, periods), nil
}

// settleWhere sees to it that the demand of all places does not pass for that of the one which --where has chosen.
// It moves what only the history has taken to --sales-where, so that a saved reading serves the items alone too.
func (f *itemFlags) settleWhere(command *cobra.Command, in *itemInput, where *table.Where) error {
	var shared []string
	hasOwn := len(f.history.where) > 0
	for _, c := range where.Conditions {
		hasColumn, isTaken := where.In(in.sales.File, c)
		isItems := slices.ContainsFunc(in.files, func(file *read.File) bool {
			_, isTaken := where.In(file.Name, c)
			return isTaken && (file.Name != in.sales.File || len(in.files) == 1)
		})
		switch {
		case !isItems:
			f.history.where, command.Flag("sales-where").Changed = append(f.history.where, c.String()), true
			continue
		case isTaken || !c.ChoosesPlace() || hasOwn:
		case hasColumn:
			return badFlag("--where "+c.String(), "matches no line of %s; say which lines are meant with --sales-where",
				in.sales.File)
		default:
			notify(command, []string{fmt.Sprintf("warning: --where %s chooses the items, but every line of %s counts; "+
				"if it has others' sales too, choose with --sales-where", c, in.sales.File)})
		}
		shared = append(shared, c.String())
	}
	f.table.where = shared
	return nil
}

// checkUnused refuses a flag for a history where there is none, since it would seem to have done something.
func checkUnused(command *cobra.Command, saved *savedReading) error {
	var problems read.Problems
	for _, name := range slices.Sorted(maps.Keys(saved.flags(command))) {
		if flag := command.Flag(name); groupOf(flag) == salesGroup && flag.Changed && saved.reading[name] == nil &&
			name != "join-codes" {
			problems = append(problems, read.Place{Field: "--" + name}.Problemf(
				"is for a sales history, and there is none; give --sales FILE, or choose items' rows with --where"))
		}
	}
	return problems.Err()
}

// strayLines warns of the lines of a history that belong to no item, since no result will tell of them.
func strayLines(s *sales.Sales) (warnings []string) {
	const most = 5
	for _, problem := range s.Strays[:min(len(s.Strays), most)] {
		warnings = append(warnings, "  warning: left out "+problem.String())
	}
	if len(s.Strays) > most {
		warnings = append(warnings, fmt.Sprintf("  warning: left out %d more such lines", len(s.Strays)-most))
	}
	return warnings
}

package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/offer"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

type offerFlags struct {
	items           itemFlags
	output          outputFlags
	margin          float64
	pick, pickSheet string
	top             uint
}

func newOffer() *cobra.Command {
	f := &offerFlags{margin: 0.5}
	command := &cobra.Command{
		Use:   "offer FILE",
		Short: "Write an offer sheet of sizes and rebates for your partner, or pick from theirs",
		Long: `Write an offer sheet for a partner who need not have jointlot. For each item it lists a few
other shipment sizes, each with a rebate, and it has none of your costs.
A buyer asks for its extra cost plus a margin. A vendor offers its saving less a margin,
and needs each item's demand and current_shipment_size in its file.

With --pick, answer a partner's offer sheet from your own FILE: the best line for each item.`,
		Example: `  jointlot offer examples/shop.csv --buyer-name "The Shop" -o offer.xlsx
  jointlot offer examples/mill.csv --pick offer.xlsx`,
		RunE: f.run,
	}
	f.items.registerAlone(command)
	f.items.registerBaseline(command)
	f.output.register(command)
	flags := command.Flags()
	addChoice(command, &f.items.only, "as", "whose figures to use, if FILE has both", "buyer", "vendor")
	flags.Var(bounded{&f.margin, 0, 5}, "margin",
		"with 0.5, ask 1.5 times the extra cost, or offer the saving divided by 1.5")
	flags.StringVar(&f.pick, "pick", "", "pick the best lines from the partner's offer sheet in this `file`")
	flags.StringVar(&f.pickSheet, "pick-sheet", "", "the worksheet of the file in --pick, by `name` or number")
	command.MarkFlagsMutuallyExclusive("pick", "margin")
	addTop(command, &f.top)
	return command
}

func (f *offerFlags) run(command *cobra.Command, args []string) error {
	if f.pick != "" {
		return f.answer(command, args)
	}
	f.items.withDemand, f.items.findsSide = true, f.items.only == ""
	in, err := f.items.read(command, args)
	if err != nil {
		return err
	}
	defer in.close()
	side := f.items.only
	lines, invalid, notices := f.lines(in)
	if err := cmp.Or(in.Err(), f.checkPartners(command, in, lines)); err != nil {
		return err
	}
	if notify(command, notices); len(lines) == 0 && invalid.Invalid() > 0 {
		return invalid.Err()
	}
	if in.head.Warning = ""; f.output.path != "" && (in.head.Buyers == nil || in.head.Vendors == nil) {
		notify(command, []string{"--buyer-name and --vendor-name put the parties at the head of a page or a workbook"})
	}
	err = writeReport(command, &f.output, report.OfferLayout(side, int(f.top)), in, lines)
	if err == nil {
		notify(command, []string{reveals[side]})
	}
	return errors.Join(err, invalid.Err())
}

var reveals = map[protocol.Role]string{
	protocol.Buyer: "the sheet has none of your costs, but it shows your yearly demand and the size that suits you; " +
		"from its rebates a vendor can work out your ordering and holding costs, to within your margin",
	protocol.Vendor: "the sheet has none of your costs, but it shows which sizes suit you; from its rebates a " +
		"buyer can estimate your setup, shipping and holding costs, to within your margin",
}

func (f *offerFlags) lines(in *itemInput) (all []offer.Line, invalid result.Tally, notices []string) {
	var without, moved, split []string
	for item := range in.Items() {
		lines, problems := offer.Make(&item, f.items.only, f.margin)
		item.Problems = problems
		if invalid.AddItem(&item); len(lines) == 0 && (len(problems) == 0 || item.Idle) {
			without = append(without, item.Name)
		}
		if today := item.Buyer.CurrentShipmentSize; len(lines) > 0 && today > 0 && today != lines[0].Usual &&
			item.Buyer.Baseline != solver.BaselineToday {
			moved = append(moved, item.Name)
		}
		if item.Buyer.PackSize == 0 && slices.ContainsFunc(lines, hasFraction) {
			split = append(split, item.Name)
		}
		all = append(all, lines...)
	}
	if len(without) > 0 {
		notices = append(notices, "left off the sheet, with no other size to offer: "+read.Abridge(without))
	}
	if len(moved) > 0 {
		notices = append(notices, "warning: the sheet starts from your own best size, so it asks a rebate for "+
			"today's; --baseline today starts from that instead: "+read.Abridge(moved))
	}
	if len(split) > 0 {
		notices = append(notices, "warning: some sizes are not whole units; --set pack_size=1 makes them so: "+
			read.Abridge(split))
	}
	return all, invalid, notices
}

func hasFraction(line offer.Line) bool { return line.Size != math.Trunc(line.Size) }

// checkPartners keeps one partner's lines from being sent to another.
func (f *offerFlags) checkPartners(command *cobra.Command, in *itemInput, lines []offer.Line) error {
	var names, keys []string
	for _, line := range lines {
		if key := items.PartnerKey(line.Partner); !slices.Contains(keys, key) && len(keys) < 100 {
			names, keys = append(names, cmp.Or(line.Partner, "none")), append(keys, key)
		}
	}
	format, _ := f.output.chosenFormat(command, nil) // opening the output reports it
	if len(names) < 2 {
		return nil
	}
	text := fmt.Sprintf("the items have several partners (%s); to send one its own, choose it as with --where %s",
		read.Abridge(names), table.Quoted(in.PartnerHeader+"="+names[0]))
	if format == "xlsx" || format == "html" {
		return badFlag("-o", "%s", text)
	}
	notify(command, []string{"warning: " + text})
	return nil
}

func (f *offerFlags) answer(command *cobra.Command, args []string) error {
	file, err := read.Open(f.pick)
	if err != nil {
		return err
	}
	defer file.Close()
	tables, _ := f.items.table.options() // reading the items reports any fault
	tables.Sheet, tables.Where = f.pickSheet, nil
	sheet, err := offer.Read(file, tables)
	if err != nil {
		return err
	}
	if notify(command, sheet.Notices); f.items.only == sheet.From {
		return badFlag("--as", "%s is the %s's own sheet, and only its partner can pick from it", f.pick, sheet.From)
	}
	f.items.only = sheet.From.Other()
	in, err := f.items.read(command, args)
	if err != nil {
		return err
	}
	defer in.close()
	choices := sheet.Pick(in.Items(), f.items.history.options.JoinCodes)
	if err := in.Err(); err != nil {
		return err
	}
	var invalid result.Tally
	for _, choice := range choices {
		invalid.Add(choice.Problems)
	}
	in.files, in.head.Warning = append(in.files, file), report.OwnGains
	return errors.Join(writeReport(command, &f.output, report.PickLayout(in.source(), int(f.top)), in, choices),
		invalid.Err())
}

package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/erp"
)

// erpFlags ask for an ERP's import file, and give the names that only the ERP has.
type erpFlags struct {
	kind                 erp.Kind
	warehouses, partners []string
	company, currency    string
}

// erpFlagUses has the kinds of file that each flag is for.
var erpFlagUses = []struct {
	flag     string
	kinds    []erp.Kind
	optional bool
}{
	{flag: "warehouse", kinds: []erp.Kind{erp.ERPNextReorder, erp.OdooReorder}},
	{flag: "erp-partner", kinds: []erp.Kind{erp.ERPNextBlanketOrder, erp.OdooPrices}},
	{flag: "company", kinds: []erp.Kind{erp.ERPNextBlanketOrder}},
	{flag: "currency", kinds: []erp.Kind{erp.OdooPrices}, optional: true},
}

var erpKinds = []string{
	string(erp.ERPNextReorder), string(erp.ERPNextBlanketOrder), string(erp.OdooReorder), string(erp.OdooPrices),
}

func (f *erpFlags) registerForPlan(command *cobra.Command) {
	offered := []string{string(erp.ERPNextReorder), string(erp.OdooReorder)}
	// It takes the other kinds too, so as to say where they belong.
	command.Flags().Var(choice[erp.Kind]{&f.kind, erpKinds}, "erp",
		"write an ERP's import file: "+strings.Join(offered, ", "))
	_ = command.RegisterFlagCompletionFunc("erp", // it exists
		cobra.FixedCompletions(offered, cobra.ShellCompDirectiveNoFileComp))
	command.Flags().StringArrayVar(&f.warehouses, "warehouse", nil,
		"the ERP's `name` for the warehouse or stock location; for several, LOCATION=NAME for each")
}

func (f *erpFlags) registerForAgreements(command *cobra.Command) {
	addChoice(command, &f.kind, "erp", "write an ERP's import file", erpKinds...)
	flags := command.Flags()
	flags.StringArrayVar(&f.warehouses, "warehouse", nil, "the ERP's `name` for the warehouse or stock location")
	flags.StringArrayVar(&f.partners, "erp-partner", nil,
		"the ERP's `name` for the partner; for several, PARTNER=NAME for each")
	flags.StringVar(&f.company, "company", "", "ERPNext's `name` for your company")
	flags.StringVar(&f.currency, "currency", "", "the `code` of the currency for Odoo, if a cost sheet has none")
}

// check refuses what it can before any work, and makes CSV the usual format of an import file.
func (f *erpFlags) check(command *cobra.Command, output *outputFlags) error {
	var failures []error
	for _, use := range erpFlagUses {
		flag := command.Flags().Lookup(use.flag)
		switch used := slices.Contains(use.kinds, f.kind); {
		case flag == nil:
		case flag.Changed && !used:
			failures = append(failures, badFlag("--"+use.flag, "is only for --erp %s", orList(use.kinds)))
		case used && !use.optional && (!flag.Changed || strings.TrimSpace(flag.Value.String()) == ""):
			failures = append(failures, badFlag("--"+use.flag, "is needed for --erp %s; give %s",
				f.kind, strings.ReplaceAll(flag.Usage, "`", "")))
		}
	}
	if f.kind == "" {
		return errors.Join(failures...)
	}
	if !command.Flags().Changed("format") {
		output.format = "csv"
	}
	if format, err := output.chosenFormat(command, nil); err != nil || format != "csv" && format != "xlsx" {
		failures = append(failures, badFlag("--erp", "writes CSV, or a file that ends in .csv or .xlsx"))
	}
	return errors.Join(failures...)
}

func orList(kinds []erp.Kind) string {
	words := make([]string, len(kinds))
	for i, kind := range kinds {
		words[i] = string(kind)
	}
	return strings.Join(words, " or ")
}

// erpNames returns the ERP's name for each of ours, from a flag's values. Each is OURS=NAME, or a plain NAME. That
// serves where we have just one name or none, but never for several, which the ERP would then take for the same.
func erpNames(flag string, values, ours []string) (map[string]string, error) {
	given := map[string]string{}
	for _, value := range values {
		our, name, paired := strings.Cut(value, "=")
		if !paired {
			our, name = "", value
		}
		our, name = strings.ToLower(strings.TrimSpace(our)), strings.TrimSpace(name)
		if name == "" {
			return nil, badFlag(flag, "%q has no name", value)
		} else if given[our] != "" {
			return nil, badFlag(flag, "gives both %q and %q for the same thing", given[our], name)
		}
		given[our] = name
	}
	ours = slices.Compact(slices.Sorted(slices.Values(ours)))
	names := map[string]string{}
	var missing []string
	for _, our := range ours {
		name := given[strings.ToLower(our)]
		if len(ours) == 1 {
			name = cmp.Or(name, given[""])
		}
		if names[our] = name; name == "" && our == "" {
			missing = append(missing, flag+" NAME for the items with no location")
		} else if name == "" {
			missing = append(missing, fmt.Sprint(flag, " ", table.Quoted(our+"=NAME")))
		}
	}
	if len(missing) > 0 {
		return nil, badFlag(flag, "needs the ERP's name for each; give %s", read.Abridge(missing))
	}
	return names, nil
}

// write writes the lines that it can, and returns the others as an error.
func (f *erpFlags) write(command *cobra.Command, output *outputFlags, inputs []*read.File, lines []erp.Line) error {
	file, err := erp.Make(f.kind, lines, f.company)
	if err != nil {
		return err
	}
	format, err := output.chosenFormat(command, inputs)
	if err != nil {
		return err
	}
	// Other CSVs guard such text with an apostrophe, which an ERP would take for part of it.
	if formula := file.Formula(); formula != "" && format == "csv" {
		return badFlag("--erp", "a spreadsheet would run %.60q as a formula if it stood in a CSV; "+
			"give -o FILE.xlsx, which keeps it as text", formula)
	}
	out, err := openOutput(command, output, file.Layout, inputs)
	if err != nil {
		return err
	}
	defer out.discard()
	if err := writeRows(out, file.Rows); err != nil {
		return err
	}
	notify(command, file.Notes)
	return file.LeftOut
}

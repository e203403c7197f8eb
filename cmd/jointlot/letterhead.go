package main

import (
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/protocol"
)

// nameFlags name the parties at the head of a report.
type nameFlags struct{ buyer, vendor string }

func (f *nameFlags) register(command *cobra.Command) {
	command.Flags().StringVar(&f.buyer, "buyer-name", "", "head a page or a workbook with this `name` for the buyer")
	command.Flags().StringVar(&f.vendor, "vendor-name", "",
		"head a page or a workbook with this `name` for the vendor (default: the one in the file)")
}

// letterhead learns the partners and the currencies from the items as they pass.
type letterhead struct {
	report.Letterhead
	// partners is nil if a flag has named the partner.
	partners *[]string
	seen     map[string]bool
}

func (f *nameFlags) letterhead(only protocol.Role) *letterhead {
	l := &letterhead{seen: map[string]bool{}}
	l.Date, l.Warning = time.Now(), report.BothCosts
	if f.buyer != "" {
		l.Buyers = []string{f.buyer}
	}
	if f.vendor != "" {
		l.Vendors = []string{f.vendor}
	}
	if only != "" {
		l.Warning = report.OwnCosts
	}
	if l.partners = &l.Vendors; only == protocol.Vendor {
		l.partners = &l.Buyers
	}
	if *l.partners != nil {
		l.partners = nil
	}
	return l
}

func (l *letterhead) add(item *items.Item) {
	const mostKept = 1000
	if currency := item.Buyer.Or(item.Vendor.Measures).Currency; len(item.Problems) == 0 &&
		!slices.Contains(l.Currencies, currency) {
		l.Currencies = append(l.Currencies, currency)
	}
	if l.partners == nil || item.Partner == "" || l.seen[item.Partner] || len(l.seen) > mostKept {
		return
	}
	name, key := strings.Clone(item.Partner), items.PartnerKey(item.Partner)
	if key != "" && !l.seen[key] {
		*l.partners = append(*l.partners, name)
	}
	l.seen[name], l.seen[key] = true, true
}

// Items yields the catalogue's, and so completes the letterhead.
func (in *itemInput) Items() iter.Seq[items.Item] {
	return func(yield func(items.Item) bool) {
		for item := range in.Catalogue.Items() {
			if in.head.add(&item); !yield(item) {
				return
			}
		}
	}
}

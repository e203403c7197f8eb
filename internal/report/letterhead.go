package report

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/solver"
)

// The warnings of a report that is not fit to send.
const (
	BothCosts = "This report holds both parties' costs. Share it only with those who may see both."
	OwnGains  = "This report shows what you gain. Tell your partner only the lines that you take."
	OwnCosts  = "This report holds your own costs. To send your partner an offer sheet without them, " +
		"use jointlot offer."
)

// Letterhead says whose a report is. It may be filled in until the report's writer is closed.
type Letterhead struct {
	Buyers, Vendors []string
	Date            time.Time
	Currencies      []solver.Currency
	// Warning is "" on a report that is fit to send.
	Warning string
}

// Fact is one entry of a letterhead.
type Fact struct{ Label, Text string }

// Facts leaves out what is unknown if the report is to be sent.
func (l *Letterhead) Facts() []Fact {
	var currencies []string
	for _, c := range l.Currencies {
		currencies = append(currencies, cmp.Or(string(c), "not named"))
	}
	facts := []Fact{
		{"Buyer", read.Abridge(l.Buyers)}, {"Vendor", read.Abridge(l.Vendors)},
		{"Date", l.Date.Format(time.DateOnly)}, {"Currency", strings.Join(currencies, ", ")},
	}
	for i := range facts {
		facts[i].Text = cmp.Or(facts[i].Text, "not named")
	}
	return slices.DeleteFunc(facts, func(f Fact) bool { return l.Warning == "" && f.Text == "not named" })
}

package items

import (
	"regexp"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/protocol"
)

// aliases are the headers of each field once they are squeezed and rid of
// periods, currencies and sides. Those after a bar are loose: they give way to a
// better header. The buyer's field stands for both where both parties have one.
var aliases = map[Field]string{
	Demand: "demand d demandrate usage consumption meandemand averagedemand avgdemand demandmean expecteddemand " +
		"demandquantity demandqty sold | forecast sales salesvolume volume",
	DemandSD: "demandsd σ sigma sd std stdev stddev standarddeviation demandstd demandstdev demandstddev demandsigma " +
		"demandstandarddeviation demanddeviation sddemand stddemand stdevdemand stddevdemand standarddeviationdemand " +
		"sigmademand",
	OrderCost: "ordercost a orderingcost costperorder fixedordercost fixedorderingcost pocost reordercost",
	ShipmentCost: "shipmentcost f shippingcost transportcost transportationcost freight freightcost " +
		"deliverycost costpershipment",
	BuyerHoldingCost: "holdingcost hb h carryingcost carrycost storagecost inventoryholdingcost " +
		"inventorycarryingcost " +
		"unitholdingcost holding",
	BackorderCost:     "backordercost π pi backorderingcost shortagecost stockoutcost backorderpenalty penaltycost",
	ShipmentsPerOrder: "shipmentsperorder n deliveriesperorder",
	LeadTimeDays:      "leadtime lt l deliverytime deliveryleadtime replenishmentleadtime",
	ServiceLevel:      "servicelevel csl cycleservicelevel targetservicelevel serviceleveltarget",
	PackSize:          "packsize packqty packquantity casepack casesize caseqty ordermultiple lotmultiple",
	MinShipment: "minshipment moq minimumshipment minshipmentsize minimumorderquantity minorderquantity minorderqty " +
		"minimumorderqty minorder minimumorder minlotsize",
	MaxShipment: "maxshipment maximumshipment maxshipmentsize maximumorderquantity maxorderquantity maxorderqty " +
		"maxorder maximumorder maxlotsize truckcapacity",
	ProductionRate:       "productionrate p productioncapacity production | capacity",
	SetupCost:            "setupcost k productionsetupcost changeovercost costpersetup setup",
	VendorHoldingCost:    "hv",
	UnitLoad:             "unitload loadperunit",
	MaxShipmentsPerBatch: "maxshipmentsperbatch maximumshipmentsperbatch",
	CurrentShipmentSize:  "currentshipmentsize currentshipment currentorderquantity currentorderqty currentlotsize",
	BuyerUnitCost: "unitcost costperunit purchaseprice purchasecost standardcost itemcost | " +
		"unitprice price cost",
	BuyerHoldingRate: "holdingrate carryingrate carryrate holdingcostrate carryingcostrate carryingcharge " +
		"inventorycarryingrate",
}

type alias struct {
	field Field
	loose bool
}

var aliasOf = func() map[string]alias {
	index := map[string]alias{}
	for f, list := range aliases {
		sure, loose, _ := strings.Cut(list, "|")
		for name := range strings.FieldsSeq(sure) {
			index[name] = alias{field: f}
		}
		for name := range strings.FieldsSeq(loose) {
			index[name] = alias{field: f, loose: true}
		}
	}
	return index
}()

var (
	sideWords = map[string]protocol.Role{
		"buyer": protocol.Buyer, "buyers": protocol.Buyer, "retailer": protocol.Buyer,
		"vendor": protocol.Vendor, "vendors": protocol.Vendor, "supplier": protocol.Vendor,
		"manufacturer": protocol.Vendor,
	}
	percentWords = []string{"percent", "percentage", "pct"}
	fillerWords  = regexp.MustCompile(`^(of|in|the|units|pcs|pieces|20\d\d)$`)
	moneyWords   = regexp.MustCompile(`^(` + read.CurrencyWords + `|` + table.MoneyWord + `)$`)
	// vagueWords make a period doubtful, as in "per 4 weeks" or "working days".
	vagueWords = regexp.MustCompile(`^(\d+[a-z]*|last|past|next|two|four|bi|semi|half|working|business|work)$`)

	// perWords say what a figure may be "per". Freight per unit, for one, is not a shipment's cost.
	perWords = map[Field]string{
		OrderCost: "order po", ShipmentCost: "shipment delivery truck trip", SetupCost: "setup batch run",
		BuyerHoldingCost: "unit item piece", VendorHoldingCost: "unit item piece", BackorderCost: "unit item piece",
		BuyerUnitCost: "unit item piece",
	}
)

// heading is what a header says about its column.
type heading struct {
	alias
	period Unit // "" if the header names none
	side   protocol.Role

	percent, money bool
	// plural is set for "days" as opposed to "day": a length of time, not a rate.
	plural, vague bool
}

// readHeading recognises a header such as "Std Dev of Daily Demand (units)".
// Even if it does not, the period is set.
func readHeading(header string) (h heading, known bool) {
	words := h.takeQualifiers(table.Words(strings.Replace(header, "p.a.", " yearly", 1)))
	if h.alias, known = matchAlias(words); !known {
		known = h.matchRunTogether(strings.Join(words, ""))
	}
	if !known {
		return h, false
	}
	if _, rate, isHolding := h.field.holdingParts(); h.percent && isHolding {
		h.field = rate
	}
	sharedTerm := h.field == LeadTimeDays || h.field == PackSize || h.field == MinShipment || h.field == MaxShipment
	if h.side == protocol.Vendor {
		h.field = h.field.forVendor()
	}
	fits := (h.period == "" || h.field.takesPeriod()) && (!h.percent || h.field.has(fraction)) &&
		(!h.money || h.field.isMoney()) && (!h.plural || h.field == LeadTimeDays) &&
		(h.side == "" || h.side == h.field.Side() || sharedTerm)
	return h, fits
}

func (h *heading) takeQualifiers(words []string) (rest []string) {
	for i, word := range words {
		switch {
		case periodWords[word] != "":
			h.period, h.plural = periodWords[word], strings.HasSuffix(word, "s")
			if last := len(rest) - 1; last > 0 && (rest[last] == "per" || rest[last] == "a") {
				rest = rest[:last]
			}
		case sideWords[word] != "":
			h.side = sideWords[word]
		case slices.Contains(percentWords, word):
			h.percent = true
		case moneyWords.MatchString(word):
			h.money = true
		case word == "s" && i > 0 && sideWords[words[i-1]] != "", fillerWords.MatchString(word):
		default:
			rest, h.vague = append(rest, word), h.vague || vagueWords.MatchString(word)
		}
	}
	return rest
}

// matchAlias allows a trailing "per unit", or a symbol as in "Ordering cost (A)".
func matchAlias(words []string) (alias, bool) {
	for length := len(words); length > 0; length-- {
		match, known := aliasOf[strings.Join(words[:length], "")]
		if !known {
			continue
		}
		rest := strings.Join(slices.DeleteFunc(slices.Clone(words[length:]), func(word string) bool {
			return word == "per" && length < len(words)-1 ||
				slices.Contains(strings.Fields(perWords[match.field]), word)
		}), "")
		symbol, isSymbol := aliasOf[rest]
		return match, rest == "" || rest == "s" && match.field == OrderCost ||
			isSymbol && len(rest) <= 2 && symbol.field.forVendor() == match.field.forVendor()
	}
	return alias{}, false
}

// matchRunTogether recognises a header without spaces, such as VENDORHOLDINGCOST.
func (h *heading) matchRunTogether(name string) bool {
	for word, side := range sideWords {
		if rest, found := strings.CutPrefix(name, word); found && !strings.HasSuffix(word, "s") {
			h.side, name = side, rest
		}
	}
	match, known := aliasOf[name]
	for word, period := range periodWords {
		for _, rest := range []string{
			strings.TrimPrefix(name, word), strings.TrimSuffix(strings.TrimSuffix(name, word), "per"),
		} {
			// A remainder as short as a symbol would match by chance.
			if a, found := aliasOf[rest]; found && !known && len(rest) > 2 {
				match, known, h.period = a, true, period
			}
		}
	}
	h.alias = match
	return known
}

// forVendor returns the vendor's counterpart of a field that both parties have.
func (f Field) forVendor() Field {
	if counterpart, both := FieldNamed(string(protocol.Vendor) + "." + fields[f].key); both {
		return counterpart
	}
	return f
}

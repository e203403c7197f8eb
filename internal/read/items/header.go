package items

import (
	"regexp"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

type alias struct {
	field Field
	rank  int
}

var aliasOf = func() map[string]alias {
	index := map[string]alias{}
	for f := declared - 1; f >= 0; f-- { // backwards, so that the buyer's field keeps a name that both have
		ownName := strings.Join(new(heading).takeQualifiers(table.Words(f.Key())), "")
		sure, loose, _ := strings.Cut(ownName+" "+f.spec().headers, "|")
		sure, second, _ := strings.Cut(sure, "/")
		for rank, names := range []string{rankLoose: loose, rankSecond: second, rankAlias: sure} {
			for name := range strings.FieldsSeq(names) {
				index[name] = alias{f, rank}
			}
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
	fillerWords  = regexp.MustCompile(`^(of|in|the|units|20\d\d)$`)
	moneyWords   = regexp.MustCompile(`^(` + read.CurrencyWords + `|` + table.MoneyWord + `)$`)
	// scaledMoney is thousands, millions or pence, which must not pass for the currency itself.
	scaledMoney = regexp.MustCompile(`(^|[^\pL])([kKMT](EUR|USD|GBP|CHF|SEK|NOK|DKK|\p{Sc})|GBp|\p{Sc}[kKM])([^\pL]|$)`)
	// vagueWords make a period doubtful, as in "per 4 weeks" or "working days".
	vagueWords = regexp.MustCompile(`^(\d+[a-z]*|last|past|next|two|four|bi|semi|half|working|business|work)$`)
)

// heading is what a header says about its column.
type heading struct {
	alias
	period Unit // "" if the header names none
	side   protocol.Role

	measures solver.Measures
	// needsMeasure is set if the header is known only once its unit of measure is taken off.
	needsMeasure bool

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
	if !known && !h.matchWithMeasure(words) {
		return h, false
	}
	if h.period == "" && slices.Contains(strings.Fields(leadTimesInDays), strings.Join(words, "")) {
		h.period = Day
	}
	if scaledMoney.MatchString(header) {
		return h, false
	}
	if h.money {
		h.measures.Currency = measuresIn(header, h.field).Currency
	}
	if _, rate, isHolding := h.field.holdingParts(); h.percent && isHolding {
		h.field = rate
	}
	if h.field = h.field.Of(h.side); h.side == protocol.Vendor {
		h.field = h.field.forVendor()
	}
	if h.field.spec().dimension.units == 0 {
		h.measures.Unit = ""
	}
	return h, h.fits()
}

// fits reports whether all that the header says besides can be said of its field.
func (h *heading) fits() bool {
	return (h.period == "" || h.field.takesPeriod()) && (!h.percent || h.field.has(fraction)) &&
		(!h.money || h.field.isMoney()) && (!h.plural || h.field.isDays()) &&
		(h.rank != rankLoose || !h.field.isDays() || h.plural) &&
		(h.side == "" || h.side == h.field.Side() || h.field.has(eitherNames))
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
		case word == "pcs" || word == "pieces":
			h.measures.Unit = word
		case word == "s" && i > 0 && sideWords[words[i-1]] != "", fillerWords.MatchString(word):
		default:
			rest, h.vague = append(rest, word), h.vague || vagueWords.MatchString(word)
		}
	}
	return rest
}

// matchWithMeasure recognises a header that ends in a unit, such as "MOQ (kg)" or "Holding cost per kg".
func (h *heading) matchWithMeasure(words []string) bool {
	last := len(words) - 1
	if last < 1 || solver.UsualUnit(words[last]) == "" {
		return false
	}
	rest, wanted := words[:last], 1
	if rest[last-1] == "per" {
		rest, wanted = rest[:last-1], -1
	}
	match, known := matchAlias(rest)
	if !known || match.field.spec().dimension.units != wanted {
		return false
	}
	h.alias, h.measures.Unit, h.needsMeasure = match, words[last], true
	return true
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
				slices.Contains(strings.Fields(match.field.spec().per), word)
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
	if counterpart, both := FieldNamed(string(protocol.Vendor) + "." + f.Key()); both && f.spec().side != Both {
		return counterpart
	}
	return f
}

// measuresIn returns what any header says that a field's figures count in.
func measuresIn(header string, f Field) (m solver.Measures) {
	words := table.Words(header)
	if f.isMoney() { // the words have lost the signs, and the header may run its words together
		m.Currency = read.CurrencyIn(strings.Join(words, " ") + " " + header)
	}
	words = new(heading).takeQualifiers(words)
	if last := len(words) - 1; last > 0 && f.spec().dimension.units != 0 && len(words[last]) > 1 &&
		words[last] != "unit" && solver.UsualUnit(words[last]) != "" &&
		(words[last-1] == "per") == (f.spec().dimension.units < 0) {
		m.Unit = words[last]
	}
	return m
}

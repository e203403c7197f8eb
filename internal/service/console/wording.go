package console

import (
	"html/template"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// wording is what the templates may call. They escape markup; text also shows what could reverse the words around it.
var wording = template.FuncMap{
	"text": read.Printable, "sentence": sentence, "money": money, "plural": number.Plural,
	"amount":   number.Money,
	"quantity": number.Quantity, "count": func(n int) string { return number.Fixed(float64(n), 0) },
	"day": day, "moment": moment, "timeLeft": timeLeft, "segment": url.PathEscape,
	"tone":  tone,
	"cents": cents, "period": period, "units": units, "yesOrNo": yesOrNo,
	"agreementPage": agreementPage, "negotiationPage": negotiationPage,
	"moveName": func(move protocol.MessageType) string { return pastMoves[move] },
}

var pastMoves = map[protocol.MessageType]string{
	protocol.TypeOpen: "Opened", protocol.TypeAccept: "Approved", protocol.TypeCounter: "Countered",
	protocol.TypeReject: "Rejected", protocol.TypeWithdraw: "Withdrawn",
}

// sentence makes one of the API's messages, which have no capital and no full stop.
func sentence(message string) string {
	if message == "" {
		return ""
	}
	first, size := utf8.DecodeRuneInString(message)
	if word, _, _ := strings.Cut(message, " "); !strings.Contains(word, "_") { // a field's name stays as it is typed
		message = string(unicode.ToUpper(first)) + message[size:]
	}
	if !strings.HasSuffix(message, ".") && !strings.HasSuffix(message, "?") {
		message += "."
	}
	return read.Printable(message)
}

// money writes a dash for an amount that is not known.
func money(amount *float64) string {
	if amount == nil {
		return "–"
	}
	return number.Money(*amount)
}

func cents(amount *solver.Cents) string {
	if amount == nil {
		return "–"
	}
	return number.Money(amount.Amount())
}

// units keeps every decimal, since two statements may differ only in the last.
func units(count float64) string {
	_, decimals, _ := strings.Cut(strconv.FormatFloat(count, 'f', -1, 64), ".")
	return number.Fixed(count, min(len(decimals), 6))
}

// tone is the class that colours a gain, or a loss.
func tone(gain float64) string {
	if gain < -0.005 {
		return "warned"
	}
	return "gain"
}

func yesOrNo(is bool) string {
	if is {
		return "yes"
	}
	return "no"
}

// day is in UTC, as the agreements' dates are, so that both parties see the same.
func day(t time.Time) string { return t.UTC().Format("2 Jan 2006") }

// period includes both days. A line that no day counts for has none.
func period(from, to protocol.Day) string {
	if from == 0 {
		return "–"
	}
	return day(from.Start()) + " to " + day(to.Start())
}

func moment(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04 UTC") }

func timeLeft(until time.Time) string {
	switch left := time.Until(until); {
	case left <= 0:
		return "none"
	case left < 2*time.Hour:
		return number.Plural(int(left.Minutes()), "minute")
	case left < 48*time.Hour:
		return number.Plural(int(left.Hours()), "hour")
	default:
		return number.Plural(int(left.Hours()/24), "day")
	}
}

// typedNumber reads a figure with either decimal mark, and refuses one that could mean two things.
func typedNumber(label, text string) (float64, error) {
	n, err := read.ParseNumber(strings.TrimSpace(text))
	if err != nil {
		return 0, badInput(label + " must be a number, such as 60 or 1250.50")
	}
	value, certain := n.Under(read.AnyDecimal)
	if !certain {
		return 0, badInput(label + " could be read in two ways; write it with no mark for thousands, " +
			"and at most two decimals")
	}
	return value, nil
}

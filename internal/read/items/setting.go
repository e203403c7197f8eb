package items

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Setting gives a field a value for every item, over whatever the file says.
type Setting struct {
	Field Field
	// Value is infinite for an instant production rate.
	Value float64
	// Text takes the place of Value in a field that holds a word or a price list.
	Text string

	beside solver.Measures // what was written beside the figure
}

// String returns the value as a user would write it.
func (s Setting) String() string {
	switch {
	case s.Field.IsText():
		return s.Text
	case s.Value == instantRate:
		return instantWord
	}
	return strconv.FormatFloat(s.Value, 'f', -1, 64)
}

func (s Setting) isEmpty() bool { return s.Value == 0 && s.Text == "" }

// ParseSetting reads FIELD=VALUE.
func ParseSetting(text string) (Setting, error) {
	place := read.Place{Field: "--set " + text}
	f, value, err := cutField(text)
	if err != nil {
		return Setting{}, place.Errorf("%v", err)
	}
	s, err := ReadSetting(f, value)
	if err != nil {
		return Setting{}, place.Errorf("%v", err)
	}
	return s, nil
}

// maxVariations is the most values that one field can be swept over.
const maxVariations = 10_000

// ParseValues reads a flag's FIELD=V1,V2,… as one setting for each value. A value may
// be a range: 1..10 in steps of 1, or 0..40..5 in steps of 5.
func ParseValues(flag, text string) ([]Setting, error) {
	place := read.Place{Field: flag + " " + text}
	f, values, err := cutField(text)
	if err != nil {
		return nil, place.Errorf("%v", err)
	}
	var settings []Setting
	for value := range strings.SplitSeq(values, ",") {
		if f.IsText() || isInstant(f, value) {
			return nil, place.Errorf("takes numbers only")
		}
		from, to, step, err := readRange(f, value)
		if err != nil {
			return nil, place.Errorf("%v", err)
		}
		steps := math.Floor((to-from)/step + 1e-9)
		if float64(len(settings))+steps >= maxVariations {
			return nil, place.Errorf("has more than the limit of %d values", maxVariations)
		}
		settings = append(settings, Setting{Field: f, Value: from})
		for i := range int(steps) {
			settings = append(settings, Setting{Field: f, Value: rounded(from + float64(i+1)*step)})
		}
	}
	return settings, nil
}

func readRange(f Field, text string) (from, to, step float64, err error) {
	numbers := []float64{0, 0, 1}
	parts := strings.SplitN(text, "..", len(numbers))
	for i, part := range parts {
		if numbers[i], err = ReadValue(f, strings.TrimSpace(part)); err != nil {
			return 0, 0, 0, err
		}
	}
	if from, to, step = numbers[0], numbers[1], numbers[2]; len(parts) == 1 {
		to = from
	}
	if to < from || step <= 0 || len(parts) == 2 && math.Mod(to-from, 1) != 0 {
		err = errors.New("write a rising range as FROM..TO..STEP, or as FROM..TO for steps of 1")
	}
	return from, to, step, err
}

func cutField(text string) (Field, string, error) {
	name, value, found := strings.Cut(text, "=")
	if !found {
		return 0, "", errors.New("write it as FIELD=VALUE, such as setup_cost=400")
	}
	f, err := parseField(name)
	return f, strings.TrimSpace(value), err
}

// parseField reads a field's name as typed in a flag.
func parseField(name string) (Field, error) {
	name = canonicalKey(name)
	if f, known := FieldNamed(name); known {
		return f, nil
	}
	if f, known := FieldNamed("buyer_" + name); known && f != BuyerHoldingCost {
		return f, nil // a unit cost or a rate without a side is the buyer's, as in a header
	}
	if f, known := FieldNamed(name + "_days"); known {
		return 0, fmt.Errorf("write %s", f)
	}
	if _, onBothSides := FieldNamed("buyer_" + name); onBothSides {
		return 0, fmt.Errorf("both parties have a %s; write buyer_%[1]s or vendor_%[1]s", name)
	}
	return 0, fmt.Errorf("there is no field %.40q; %s", name, read.Suggest(name, columnNames()))
}

// canonicalKey forgives case, and spaces or hyphens for underscores.
func canonicalKey(key string) string {
	return strings.NewReplacer(" ", "_", "-", "_").Replace(strings.ToLower(strings.TrimSpace(key)))
}

// ReadSetting reads any field's value from a flag or a scenario.
func ReadSetting(f Field, text string) (Setting, error) {
	if f.IsText() {
		return readText(f, text, read.AnyDecimal)
	}
	s := Setting{Field: f}
	if f.isMoney() {
		s.beside.Currency = read.CurrencyIn(text)
	} else if f.spec().dimension == quantity {
		text, s.beside.Unit = cutMeasure(text)
	}
	var err error
	s.Value, err = ReadValue(f, text)
	return s, err
}

func readText(f Field, text string, decimal read.Decimal) (Setting, error) {
	if f.common() == PriceBreaks {
		return parsePriceList(f, text, decimal)
	}
	word, err := f.spec().parse(text)
	return Setting{Field: f, Text: word}, err
}

func oneOf[T ~string](words ...T) func(string) (string, error) {
	return func(text string) (string, error) {
		if word := strings.ToLower(text); slices.Contains(words, T(word)) {
			return word, nil
		}
		names := make([]string, len(words))
		for i, word := range words {
			names[i] = string(word)
		}
		return "", fmt.Errorf("must be %s, not %.40q", strings.Join(names, " or "), text)
	}
}

func parseItemCode(text string) (string, error) { return text, protocol.CheckItem(text) }

func isInstant(f Field, text string) bool {
	return f == ProductionRate && strings.EqualFold(strings.TrimSpace(text), instantWord)
}

// ReadValue reads a number from a flag or a scenario, where the decimal mark is a point.
func ReadValue(f Field, text string) (float64, error) {
	if isInstant(f, text) {
		return instantRate, nil
	}
	n, err := read.ParseNumber(text)
	if err != nil {
		return 0, notANumber(f, text)
	}
	x, readable := n.Under(read.DecimalPoint)
	if !readable || n.Ambiguous() && strings.Contains(text, ",") {
		return 0, fmt.Errorf("write %.40q with a decimal point and no thousands separator", text)
	}
	if (f == BuyerHoldingRate || f == VendorHoldingRate) && x > 1 && !n.Percent {
		return 0, fmt.Errorf("would be %v%% a year; write %v%% or %v", 100*x, x, x/100)
	}
	return applyPercent(f, x, n.Percent)
}

func notANumber(f Field, text string) error {
	if f == ProductionRate {
		return fmt.Errorf("must be a finite number (%s), or instant for a wholesaler, not %.40q", f.Meaning(), text)
	}
	if word := strings.ToLower(strings.Trim(text, "+-.")); word == "nan" || word == "inf" || word == "infinity" {
		return fmt.Errorf("must be a finite number (%s)", f.Meaning())
	}
	return fmt.Errorf("must be a number (%s), not %.40q", f.Meaning(), text)
}

func applyPercent(f Field, x float64, percent bool) (float64, error) {
	switch _, rate, isHolding := f.holdingParts(); {
	case !percent:
		return x, nil
	case f.has(fraction):
		return x / 100, nil
	case isHolding:
		return 0, fmt.Errorf("is a percentage; give it as %s, with a unit cost", rate)
	}
	return 0, fmt.Errorf("must be a plain number (%s), not a percentage", f.Meaning())
}

package items

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
)

// Setting gives a field a value for every item, over whatever the file says.
type Setting struct {
	Field Field
	Value float64
}

// ParseSetting reads FIELD=VALUE.
func ParseSetting(text string) (Setting, error) {
	place := read.Place{Field: "--set " + text}
	f, value, err := cutField(text)
	if err != nil {
		return Setting{}, place.Errorf("%v", err)
	}
	x, err := ReadValue(f, value)
	if err != nil {
		return Setting{}, place.Errorf("%v", err)
	}
	return Setting{f, x}, nil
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
		from, to, step, err := readRange(f, value)
		if err != nil {
			return nil, place.Errorf("%v", err)
		}
		steps := math.Floor((to-from)/step + 1e-9)
		if float64(len(settings))+steps >= maxVariations {
			return nil, place.Errorf("has more than the limit of %d values", maxVariations)
		}
		settings = append(settings, Setting{f, from})
		for i := range int(steps) {
			// Twelve digits make three steps of 0.1 come to 0.3.
			x, _ := strconv.ParseFloat(strconv.FormatFloat(from+float64(i+1)*step, 'g', 12, 64), 64)
			settings = append(settings, Setting{f, x})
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
	if name == "lead_time" {
		return 0, errors.New("write lead_time_days")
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

// ReadValue reads a number from a flag or a scenario, where the decimal mark is a point.
func ReadValue(f Field, text string) (float64, error) {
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

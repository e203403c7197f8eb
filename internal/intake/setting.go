package intake

import (
	"fmt"
	"strings"

	"github.com/jointlot/jointlot/internal/input"
)

// Setting gives a field a value for every item, over whatever the file says.
type Setting struct {
	Field Field
	Value float64

	flag string
}

// NewSetting returns a setting whose problems are blamed on the named flag.
func NewSetting(flag string, f Field, value float64) Setting { return Setting{f, value, flag} }

// ParseSettings reads a flag's FIELD=V1,V2,… as one setting for each value.
func ParseSettings(flag, text string) ([]Setting, error) {
	place := input.Place{Field: flag + " " + text}
	name, values, found := strings.Cut(text, "=")
	if !found {
		return nil, place.Errorf("write it as FIELD=VALUE, such as setup_cost=400")
	}
	f, err := ParseField(name)
	if err != nil {
		return nil, place.Errorf("%v", err)
	}
	var settings []Setting
	for value := range strings.SplitSeq(values, ",") {
		x, err := readValue(f, strings.TrimSpace(value))
		if err != nil {
			return nil, place.Errorf("%v", err)
		}
		settings = append(settings, NewSetting(flag, f, x))
	}
	return settings, nil
}

// ParseField reads a field's name as typed in a flag.
func ParseField(name string) (Field, error) {
	name = canonicalKey(name)
	if f, known := FieldNamed(name); known {
		return f, nil
	}
	if _, onBothSides := FieldNamed("buyer_" + name); onBothSides {
		return 0, fmt.Errorf("both parties have a %s; write buyer_%[1]s or vendor_%[1]s", name)
	}
	return 0, fmt.Errorf("there is no field %.40q; %s", name, input.Suggest(name, ColumnNames()))
}

// canonicalKey forgives case, and spaces or hyphens for underscores.
func canonicalKey(key string) string {
	return strings.NewReplacer(" ", "_", "-", "_").Replace(strings.ToLower(strings.TrimSpace(key)))
}

// readValue reads a number from a flag or a scenario, where the decimal mark is a point.
func readValue(f Field, text string) (float64, error) {
	n, err := input.ParseNumber(text)
	if err != nil {
		return 0, notANumber(f, text)
	}
	x, readable := n.Under(input.DecimalPoint)
	if !readable || n.Ambiguous() && strings.Contains(text, ",") {
		return 0, fmt.Errorf("write %.40q with a decimal point and no thousands separator", text)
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

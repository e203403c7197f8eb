package console

import "testing"

func TestATypedNumberHasOneMeaning(t *testing.T) {
	for text, want := range map[string]float64{"1250.50": 1250.5, "1.250,50": 1250.5, "60%": 60, "-7,5": -7.5} {
		if got, err := typedNumber("it", text); got != want || err != nil {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"1,250", "1.250", "", "NaN", "1e999", "much"} {
		if got, err := typedNumber("it", text); err == nil {
			t.Errorf("%q is taken as %v", text, got)
		}
	}
}

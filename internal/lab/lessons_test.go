package lab

import (
	"math"
	"slices"
	"testing"
)

// The answers are computed, but the words that explain them are not. This holds the two together.
func TestEachLessonsAnswerIsTheOneThatItExplains(t *testing.T) {
	var got []string
	for _, l := range lessons {
		q := l.ask(new(solved(l.scenario)))
		got = append(got, q.Choices[q.right])
	}
	want := []string{
		"It is multiplied by 2", "About 400 units", "The vendor is, and the buyer loses", "About 0.5%",
		"Mostly the buyer's", "Half of the truth", "The roomy one", "They rise", "About 1.5%", "On every third truck",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheFormulasGiveTheSolversSizes(t *testing.T) {
	r := solved("demand_sd=0&" + presets[0].Query)
	alone, together := math.Sqrt(2*1000*75/5.0), math.Sqrt(2*1000*(75+400)/(5+4*1000/3200.0))
	if math.Abs(r.Independent.ShipmentSize-alone)+math.Abs(r.Integrated.ShipmentSize-together) > 1e-6 {
		t.Errorf("got %v and %v, want %v and %v", r.Independent.ShipmentSize, r.Integrated.ShipmentSize, alone,
			together)
	}
}

func TestUnderstatingPaysWhateverTheSetupCost(t *testing.T) {
	for _, setup := range []string{"100", "400", "2000"} {
		r := solved("setup_cost=" + setup + "&" + presets[0].Query)
		if buyer, vendor := changeByLie(&r, 0.75); vendor <= 0 || buyer+vendor >= 0 {
			t.Errorf("at a setup cost of %s the vendor gains %v and the buyer %v", setup, vendor, buyer)
		}
	}
}

func TestTheBuyerSwitchesAtTheDiscountThatTheLessonNames(t *testing.T) {
	r := solved(priceBreak.scenario)
	least, most := discountRange(&r)
	before, _, _ := withBreak(&r, 0.999*least)
	after, _, _ := withBreak(&r, 1.001*least)
	if _, _, vendor := withBreak(&r, most); before > 173 || after != breakSize(&r) || math.Abs(vendor) > 1e-6 {
		t.Errorf("the buyer goes from %v to %v, and the vendor ends with %v", before, after, vendor)
	}
}

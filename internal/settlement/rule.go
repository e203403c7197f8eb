package settlement

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
)

// Delivery is an item's net units on one day. Below zero it is a return.
type Delivery struct {
	Day   protocol.Day `json:"day"`
	Units float64      `json:"units"`
}

// reverses reports whether a return is more likely the correction of a delivery that was booked wrongly.
func (d Delivery) reverses(booked Delivery) bool {
	const withinDays = 14
	return d.Day-booked.Day <= withinDays && -d.Units >= booked.Units/2
}

// InOrder returns the days that have units.
func InOrder(units map[protocol.Day]float64) (deliveries []Delivery) {
	for _, day := range slices.Sorted(maps.Keys(units)) {
		if net := Round(units[day]); net != 0 {
			deliveries = append(deliveries, Delivery{day, net})
		}
	}
	return deliveries
}

// verdict is whether some deliveries keep a line's terms.
type verdict struct {
	kept bool
	// reason is for one that is not kept, or not by its size.
	// strain is how much of the tolerance is used, where 1 is all of it.
	reason string
	strain float64
	// byDays is set if it went by the days between deliveries, and not by their size.
	byDays         bool
	size, meanDays float64
}

// judge takes the deliveries since the line began, without returns, of which the last count are the period's.
//
// Under random demand a buyer can hold either the size steady or the days between deliveries, but not
// both. So a calendar, and a buyer who orders on a cycle, are judged by the days.
func (t *Terms) judge(all []Delivery, count int) verdict {
	own := all[len(all)-count:]
	size := meanSize(own)
	bySize := t.compare(size, t.Size, t.BaselineSize, "the mean delivery is %s units")
	if !bySize.kept && t.Size >= 1 && size == math.Round(t.Size) && !isNearerBaseline(size, t.Size, t.BaselineSize) {
		bySize = verdict{kept: true} // whole units come no closer
	}
	if bySize.size = size; len(all) == 1 {
		return bySize
	}
	spaced := all[len(all)-max(count, 2):] // a lone delivery is timed from the one before
	days := float64(spaced[len(spaced)-1].Day-spaced[0].Day) / float64(len(spaced)-1)
	baselineDays := t.days(t.BaselineSize)
	byDays := t.compare(days, t.AgreedDays(), baselineDays, "deliveries are %s days apart")
	usual := medianGap(spaced)
	if byDays.kept && math.Abs(usual-baselineDays) < 0.5 &&
		math.Abs(t.AgreedDays()-baselineDays) > 0.99 { // the old cycle, with turns on which nothing was needed
		byDays = verdict{reason: "most deliveries are " + number.Quantity(usual) + " days apart, as before the deal"}
	}
	byDays.byDays, byDays.size, byDays.meanDays, bySize.meanDays = true, size, days, days
	keepsOldCycle := math.Abs(usual-baselineDays) <= max(t.Tolerance*baselineDays, 0.5) &&
		isNearerBaseline(usual, t.AgreedDays(), baselineDays)
	if t.OnCalendar || ordersOnACycle(all) && (byDays.kept || keepsOldCycle) {
		if byDays.kept && !bySize.kept {
			byDays.reason = fmt.Sprintf("judged by the days and not the size: deliveries are %s days apart, for an "+
				"agreed %s", number.Quantity(days), number.Quantity(t.AgreedDays()))
		}
		return byDays
	}
	return bySize
}

func (t *Terms) compare(actual, agreed, baseline float64, what string) verdict {
	const rounding = 1e-9
	v := verdict{strain: math.Abs(actual-agreed) / (t.Tolerance * agreed)}
	what = fmt.Sprintf(what, number.Quantity(actual))
	switch {
	case v.strain > 1+rounding:
		v.reason = fmt.Sprintf("%s, more than %s from the agreed %s",
			what, number.Percent(t.Tolerance), number.Quantity(agreed))
	case isNearerBaseline(actual, agreed, baseline):
		v.reason = fmt.Sprintf("%s, no nearer to the agreed %s than to the old %s",
			what, number.Quantity(agreed), number.Quantity(baseline))
	default:
		v.kept = true
	}
	return v
}

// isNearerBaseline is false of a line that the deal has not changed.
func isNearerBaseline(actual, agreed, baseline float64) bool {
	return baseline > 0 && math.Abs(agreed-baseline) > 1e-6*agreed &&
		math.Abs(actual-baseline) <= math.Abs(actual-agreed)
}

func meanSize(deliveries []Delivery) (sum float64) {
	for _, d := range deliveries {
		sum += d.Units
	}
	return sum / float64(len(deliveries))
}

// ordersOnACycle reports whether the days between deliveries vary clearly less than their sizes do.
func ordersOnACycle(deliveries []Delivery) bool {
	const clearly = 0.02
	gaps, sizes := gapsOf(deliveries), make([]float64, len(deliveries))
	for i, d := range deliveries {
		sizes[i] = d.Units
	}
	// Dates are whole days, so a steady cycle of 7.4 days shows gaps of 7 and 8.
	return slices.Max(gaps)-slices.Min(gaps) <= 1 && variation(sizes) > clearly ||
		variation(gaps)+clearly < variation(sizes)
}

func variation(values []float64) float64 {
	mean, deviation := stat.PopMeanStdDev(values, nil)
	return deviation / mean
}

func gapsOf(deliveries []Delivery) (gaps []float64) {
	for i, d := range deliveries[1:] {
		gaps = append(gaps, float64(d.Day-deliveries[i].Day))
	}
	return gaps
}

func medianGap(deliveries []Delivery) float64 {
	gaps := slices.Sorted(slices.Values(gapsOf(deliveries)))
	return (gaps[len(gaps)/2] + gaps[(len(gaps)-1)/2]) / 2
}

package screening

import (
	"math"
	"slices"
)

// branchOnTerms parts a type's options into those that another type can take and those that it cannot, if a lottery
// mixes the two. Such a mix keeps the other type away far more cheaply than any real offer could.
func (s *search) branchOnTerms(options [][]option, mixes [][]share, prices [][]float64) (j int, parts [][]option) {
	dearest := 0.0
	for owner, mix := range mixes {
		for i, price := range prices[owner] {
			isOut := func(at int) bool { return math.IsInf(s.extra[i][at], 1) }
			if price <= dearest || !slices.ContainsFunc(mix, func(part share) bool { return isOut(part.at) }) {
				continue
			}
			var in, out []option
			for _, o := range options[owner] {
				if isOut(o.at) {
					out = append(out, o)
				} else {
					in = append(in, o)
				}
			}
			if in != nil && out != nil {
				j, parts, dearest = owner, [][]option{in, out}, price
			}
		}
	}
	return j, parts
}

// branch cuts the options of the type whose lottery is widest. With no lottery, it fixes one more type's choice.
// It returns no parts once every type has a single option.
func (s *search) branch(options [][]option, mixes [][]share, choice []int) (j int, parts [][]option) {
	widest, cut := 0.0, 0
	for i, mix := range mixes {
		var mean, spread float64
		for _, part := range mix {
			mean += part.weight * s.sizes[part.at]
		}
		for _, part := range mix {
			spread += s.parties[i].Chance * part.weight * math.Abs(s.sizes[part.at]/mean-1)
		}
		k := slices.IndexFunc(options[i], func(o option) bool { return s.sizes[o.at] > mean })
		if len(mix) > 1 && spread > widest && k > 0 {
			j, widest, cut = i, spread, k
		}
	}
	if list := options[j]; cut > 0 && choice[j] < list[cut].at {
		return j, [][]option{list[:cut], list[cut:]}
	} else if cut > 0 {
		return j, [][]option{list[cut:], list[:cut]}
	}
	if j = slices.IndexFunc(options, func(list []option) bool { return len(list) > 1 }); j < 0 {
		for i, list := range options {
			choice[i] = list[0].at
		}
		s.try(choice)
		return 0, nil
	}
	list := options[j]
	k := max(slices.IndexFunc(list, func(o option) bool { return o.at == choice[j] }), 0)
	return j, [][]option{list[k : k+1], list[:k], list[k+1:]}
}

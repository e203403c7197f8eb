package sales

import (
	"slices"

	"github.com/jointlot/jointlot/internal/read/table"
)

// findItem weighs each header that could name the item against its cells.
func (r *reader) findItem() {
	if r.item >= 0 {
		return
	}
	found := r.table.Header.ItemCandidates()
	found = slices.DeleteFunc(found, func(c table.ItemCandidate) bool {
		return r.uses(c.Column) || len(found) > 1 && 2*r.sample[c.Column].blanks() > len(r.sample[c.Column].cells) ||
			(c.Rank == table.MaybeItem || len(found) > 1) && r.namesLines(c.Column)
	})
	isLineNumber := func(c table.ItemCandidate) bool { // as SAP's Item is
		cells := &r.sample[c.Column]
		return cells.isWhole() && cells.largest < 1000 && table.Squeeze(r.table.Title(c.Column)) == "item"
	}
	if len(found) > 1 && isLineNumber(found[0]) && found[1].Rank < table.ItemName &&
		!tellsTheSame(&r.sample[found[0].Column], &r.sample[found[1].Column]) {
		found = found[1:]
	}
	if len(found) == 0 {
		return
	}
	r.item = found[0].Column
	if rank := found[0].Rank; len(found) > 1 && found[1].Rank == rank && rank != table.ItemCode &&
		!tellsTheSame(&r.sample[r.item], &r.sample[found[1].Column]) {
		r.doubt(r.item, "could name the item, and so could %q; give %s or %s", r.table.Title(found[1].Column),
			r.flag("--item", r.item), r.flag("--item", found[1].Column))
	}
}

// namesLines reports whether a column numbers the rows or the orders: none of its values comes on a second date.
func (r *reader) namesLines(i int) bool {
	const enoughDates, enoughRows = 4, 10
	if r.date < 0 {
		return false
	}
	if dates, c := r.wholeSample[r.date].distinct(), &r.wholeSample[i]; dates < enoughDates {
		return dates > 1 && len(c.cells) >= enoughRows && c.distinct() == len(c.cells)
	}
	cells, first := r.wholeSample[i].cells, map[string]string{}
	for row, text := range cells {
		date := r.wholeSample[r.date].cells[row]
		if before, met := first[text]; met && before != date && text != "" {
			return false
		}
		first[text] = date
	}
	return true
}

// datesRepeat reports whether two sampled rows have the same date, and the same cell in another column unless it is −1.
func (r *reader) datesRepeat(other int) bool {
	if r.date < 0 {
		return false
	}
	seen := map[string]bool{}
	for row, key := range r.sample[r.date].cells {
		for _, part := range append([]int{other}, r.dateParts...) {
			if part >= 0 {
				key += "\x00" + r.sample[part].cells[row]
			}
		}
		if seen[key] && key != "" {
			return true
		}
		seen[key] = true
	}
	return false
}

// findPossibleItem returns a column of names, or else of whole numbers, that nothing uses.
func (r *reader) findPossibleItem() int {
	found := -1
	for i := range r.sample {
		c, title := &r.sample[i], r.table.Title(i)
		if r.uses(i) || c.hasDates() || statusWords.In(title) || r.table.IsFiltered(i) || r.namesLines(i) {
			continue
		}
		if !c.isNumeric() && i != r.location {
			return i
		}
		isCode := c.isWhole() && r.quantityRank(i) == anyNumber && 2*c.distinct() < len(c.cells)
		if isCode || i == r.location && found < 0 {
			found = i
		}
	}
	return found
}

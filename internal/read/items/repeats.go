package items

import (
	"hash/maphash"
	"maps"

	"github.com/jointlot/jointlot/internal/read"
)

// repeats finds the names that a file lists more than once. Survey every name, conclude, and then check.
//
// Hashes, not names, keep a million items small. Two names of a million share a hash in one run out of
// thirty million.
type repeats struct {
	seed     maphash.Seed
	surveyed []uint64
	counts   map[uint64]int
}

func newRepeats(file *read.File) *repeats {
	const usualRow = 64 // bytes
	return &repeats{seed: maphash.MakeSeed(), surveyed: make([]uint64, 0, file.Size/usualRow)}
}

func (r *repeats) survey(name string) {
	if name != "" {
		r.surveyed = append(r.surveyed, maphash.String(r.seed, name))
	}
}

// conclude counts the repeats. A map of all names would miss the processor's cache
// for each, so each sets a bit first, and only those whose bit was set already are counted.
func (r *repeats) conclude() {
	words := make([]uint16, len(r.surveyed))
	r.counts = map[uint64]int{}
	for _, hash := range r.surveyed {
		word, bit := &words[hash/16%uint64(len(words))], uint16(1)<<(hash%16)
		if *word&bit != 0 {
			r.counts[hash] = 0
		}
		*word |= bit
	}
	for _, hash := range r.surveyed {
		if _, suspected := r.counts[hash]; suspected {
			r.counts[hash]++
		}
	}
	maps.DeleteFunc(r.counts, func(_ uint64, count int) bool { return count == 1 })
	r.surveyed = nil
}

func (r *repeats) isRepeated(name string) bool { return r.counts[maphash.String(r.seed, name)] > 1 }

// check returns a function for one pass through the file, which discards each draft whose name has come before.
func (r *repeats) check() func(*draft) (isFirst bool) {
	firstLine := make(map[uint64]int32, len(r.counts))
	return func(d *draft) bool {
		if len(r.counts) == 0 {
			return true
		}
		hash := maphash.String(r.seed, d.name)
		line, repeated := firstLine[hash]
		if repeated {
			d.discard(duplicate(d, int(line)))
		} else if r.isRepeated(d.code) {
			firstLine[hash] = int32(d.place.Line)
		}
		return !repeated
	}
}

func duplicate(d *draft, firstLine int) read.Problem {
	other := ""
	if d.partner+d.location != "" {
		other = ", or choose a vendor or a location with --where"
	}
	return d.itemPlace().Problemf("%.60q is listed already on line %d; remove or rename one of them%s",
		d.name, firstLine, other)
}

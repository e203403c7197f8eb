// Package study estimates means from independent runs, and runs them so that the
// number of cores makes no difference to the result.
package study

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/stat/distuv"
)

// Ratio estimates a mean from runs that each contribute a sum and a count.
type Ratio struct{ runs, sum, count, sumSquares, countSquares, products float64 }

// Add takes one run.
func (r *Ratio) Add(sum, count float64) {
	r.runs++
	r.sum += sum
	r.count += count
	r.sumSquares += sum * sum
	r.countSquares += count * count
	r.products += sum * count
}

// Mean returns the estimate, or nil if nothing was counted.
func (r *Ratio) Mean() *float64 {
	if r.count == 0 {
		return nil
	}
	return new(r.sum / r.count)
}

// CI95 returns the half-width of the 95% interval, or nil if there is too little to tell.
func (r *Ratio) CI95() *float64 {
	if r.count == 0 || r.runs < 2 {
		return nil
	}
	mean := r.sum / r.count
	squares := r.sumSquares - 2*mean*r.products + mean*mean*r.countSquares
	if squares <= 1e-12*r.sumSquares { // rounding, where all runs are alike
		return new(0.0)
	}
	t := distuv.StudentsT{Sigma: 1, Nu: r.runs - 1}.Quantile(0.975)
	return new(t * math.Sqrt(squares*r.runs/(r.runs-1)) / r.count)
}

// Stream returns random numbers that belong to one part of a seeded experiment.
func Stream(seed uint64, parts ...int) *rand.PCG {
	// Each part is stirred in, since PCG streams from neighbouring seeds are related.
	source := rand.NewPCG(seed, 0x6a6f696e746c6f74)
	for _, part := range parts {
		source.Seed(source.Uint64()+uint64(part), source.Uint64()^uint64(part))
	}
	source.Seed(source.Uint64(), source.Uint64())
	return source
}

// InOrder computes work(0) to work(count−1) on all cores, and passes the results
// to take in that order, so that sums round alike however many cores there are.
func InOrder[T any](ctx context.Context, count int, work func(int) (T, error), take func(int, T)) error {
	wave := 64 * runtime.GOMAXPROCS(0)
	for first := 0; first < count; first += wave {
		results := make([]T, min(wave, count-first))
		failures := make([]error, len(results))
		var (
			next    atomic.Int64
			workers sync.WaitGroup
		)
		for range runtime.GOMAXPROCS(0) {
			workers.Go(func() {
				for i := int(next.Add(1) - 1); i < len(results); i = int(next.Add(1) - 1) {
					if failures[i] = ctx.Err(); failures[i] == nil {
						results[i], failures[i] = work(first + i)
					}
				}
			})
		}
		workers.Wait()
		for i, result := range results {
			if failures[i] != nil {
				return failures[i]
			}
			take(first+i, result)
		}
	}
	return nil
}

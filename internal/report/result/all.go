package result

import (
	"iter"
	"runtime"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/solver"
)

// SolveAll solves the items on all cores and yields the results in order. It
// reads only a little ahead, so memory does not grow with the input.
func SolveAll(items iter.Seq[items.Item], split solver.Split, detail Detail) iter.Seq[*Result] {
	const batchSize = 256
	return func(yield func(*Result) bool) {
		batches, stopped := make(chan chan []Result, 2*runtime.GOMAXPROCS(0)), make(chan struct{})
		go func() {
			defer close(batches)
			batch := make([]Result, 0, batchSize)
			for item := range items {
				if batch = append(batch, Result{Input: item}); len(batch) == batchSize {
					batches <- solveBatch(batch, split, detail)
					batch = make([]Result, 0, batchSize)
				}
				select {
				case <-stopped:
					return
				default:
				}
			}
			batches <- solveBatch(batch, split, detail)
		}()
		defer func() {
			close(stopped)
			for range batches { // lets the reader finish before its files close
				continue
			}
		}()
		for pending := range batches {
			batch := <-pending
			for i := range batch {
				if !yield(&batch[i]) {
					return
				}
			}
		}
	}
}

func solveBatch(batch []Result, split solver.Split, detail Detail) chan []Result {
	done := make(chan []Result, 1)
	go func() {
		for i := range batch {
			batch[i].solve(split, detail)
		}
		done <- batch
	}()
	return done
}

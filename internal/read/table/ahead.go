package table

// batch is rows that are handed from one goroutine to another, and then back to be filled again.
type batch struct {
	rows []Row
	// cells has those of all the rows, and size counts their bytes.
	cells []string
	size  int
}

func (b *batch) add(row *Row) (isFull bool) {
	const mostBytes, bytesPerCell = 256 << 10, 16
	start := len(b.cells)
	b.cells = append(b.cells, row.cells...)
	b.rows = append(b.rows, Row{
		Line: row.Line, LeftOut: row.LeftOut, cells: b.cells[start:], shown: row.shown, copies: row.copies,
	})
	for _, cell := range row.cells {
		b.size += len(cell) + bytesPerCell
	}
	return b.size >= mostBytes
}

// readAhead is rows(visit), but reads on another core while the rows before are visited.
// The reading has ended when it returns.
func readAhead(rows func(visit func(*Row) error) error, visit func(*Row) error) error {
	const batches = 4
	empty, full := make(chan *batch, batches), make(chan *batch, batches)
	for range batches - 1 {
		empty <- &batch{}
	}
	var readErr error
	go func() {
		defer close(full)
		b := &batch{}
		readErr = rows(func(row *Row) error {
			if b.add(row) {
				full <- b
				if b = <-empty; b == nil {
					return ErrEnough
				}
			}
			return nil
		})
		if b != nil {
			full <- b
		}
	}()
	defer func() {
		close(empty)
		for range full {
			continue
		}
	}()
	for b := range full {
		for i := range b.rows {
			if err := visit(&b.rows[i]); err != nil {
				return err
			}
		}
		*b = batch{rows: b.rows[:0], cells: b.cells[:0]}
		empty <- b
	}
	return readErr
}

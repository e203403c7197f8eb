package report

// Writer takes rows one at a time. Nothing is complete before Close.
type Writer[T any] interface {
	Write(row *T) error
	Close() error
}

// collector holds the rows of a report that needs them all before it can start.
type collector[T any] struct {
	rows   []T
	finish func([]T) error
}

// Collect returns a writer that hands all rows to finish when it is closed.
func Collect[T any](finish func([]T) error) Writer[T] { return &collector[T]{finish: finish} }

func (c *collector[T]) Write(row *T) error {
	c.rows = append(c.rows, *row)
	return nil
}

func (c *collector[T]) Close() error { return c.finish(c.rows) }

// converter writes any number of rows for each that it is given.
type converter[From, To any] struct {
	to      Writer[To]
	convert func(*From) []To
}

// Convert returns a writer of one kind of row that writes another.
func Convert[From, To any](to Writer[To], convert func(*From) []To) Writer[From] {
	return &converter[From, To]{to, convert}
}

func (c *converter[From, To]) Write(row *From) error { return WriteAll(c.to, c.convert(row)) }
func (c *converter[From, To]) Close() error          { return c.to.Close() }

// WriteAll writes rows that are at hand, and leaves the writer open.
func WriteAll[T any](w Writer[T], rows []T) error {
	for i := range rows {
		if err := w.Write(&rows[i]); err != nil {
			return err
		}
	}
	return nil
}

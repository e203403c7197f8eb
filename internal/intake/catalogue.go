package intake

import (
	"iter"
	"path/filepath"
	"strings"

	"github.com/jointlot/jointlot/internal/input"
)

// Options say how to read a file.
type Options struct {
	Settings []Setting
	Encoding string
}

// Catalogue is the items of some input, in its order.
type Catalogue struct {
	// Notices tell the user how the input was read.
	Notices []string

	items []Item
}

// Read reads a scenario file. If it holds one item, that item's problems are the error.
func Read(file *input.File, options Options) (*Catalogue, error) {
	text, err := file.AsText(options.Encoding)
	if err != nil {
		return nil, err
	}
	drafts, err := readScenarios(text, strings.EqualFold(filepath.Ext(file.Name), ".json"), "")
	if err != nil {
		return nil, err
	}
	c := &Catalogue{}
	if text.Notice != "" {
		c.Notices = append(c.Notices, file.Name+": "+text.Notice)
	}
	for _, d := range drafts {
		c.items = append(c.items, d.finish(options.Settings))
	}
	if len(c.items) == 1 {
		return c, c.items[0].Problems.Err()
	}
	return c, nil
}

// Len returns the number of items.
func (c *Catalogue) Len() int { return len(c.items) }

// Items yields every item, usable or not.
func (c *Catalogue) Items() iter.Seq[Item] {
	return func(yield func(Item) bool) {
		for _, item := range c.items {
			if !yield(item) {
				return
			}
		}
	}
}

package coordinator

import "time"

// Cached returns how many negotiations the coordinator holds in memory.
func (c *Coordinator) Cached() (count int) {
	c.index.mu.Lock()
	defer c.index.mu.Unlock()
	for _, l := range c.index.open {
		if l.cached != nil {
			count++
		}
	}
	return count
}

// ClearSheetsAt runs a pass of clearing as it would at a time.
func (c *Coordinator) ClearSheetsAt(now time.Time) error {
	return c.ledger.clearSheets(c.ctx, now.Add(-abandonAfter))
}

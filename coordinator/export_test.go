package coordinator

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

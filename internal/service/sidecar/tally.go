package sidecar

import (
	"maps"
	"slices"
	"sync"
)

// tally counts by key, and is safe for concurrent use.
type tally struct {
	mu     sync.Mutex
	counts map[string]int
}

func (t *tally) add(key string, change int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.counts == nil {
		t.counts = map[string]int{}
	}
	if t.counts[key] += change; t.counts[key] == 0 {
		delete(t.counts, key)
	}
}

func (t *tally) count(key string) int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.counts[key]
}

// drain returns the keys, and forgets them.
func (t *tally) drain() []string {
	t.mu.Lock()
	defer t.mu.Unlock()
	keys := slices.Collect(maps.Keys(t.counts))
	t.counts = nil
	return keys
}

package lab

import "sync"

// memo keeps recent drawings. Callers who want the same one at once wait for the first to make it.
type memo[K comparable, V any] struct {
	mu   sync.Mutex
	made map[K]func() (V, error)
}

func (m *memo[K, V]) get(key K, draw func() (V, error)) (V, error) {
	const most = 600
	m.mu.Lock()
	value := m.made[key]
	if value == nil {
		if m.made == nil || len(m.made) >= most {
			m.made = map[K]func() (V, error){}
		}
		value = sync.OnceValues(draw)
		m.made[key] = value
	}
	m.mu.Unlock()
	return value()
}

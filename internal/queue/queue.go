// Package queue gathers waiting work into groups, so that one sync to disk
// serves many callers.
package queue

import "context"

// Serve calls handle with everything that is waiting, up to limit items at a
// time, until ctx ends. It never waits for a group to fill, so a lone item is
// not delayed.
func Serve[T any](ctx context.Context, work <-chan T, limit int, handle func([]T)) {
	for {
		select {
		case <-ctx.Done():
			return
		case first := <-work:
			group := []T{first}
			for len(group) < limit && len(work) > 0 {
				group = append(group, <-work)
			}
			handle(group)
		}
	}
}

// Put adds an item, and reports false if ctx ended first.
func Put[T any](ctx context.Context, work chan<- T, item T) bool {
	select {
	case work <- item:
		return true
	case <-ctx.Done():
		return false
	}
}

// Offer adds an item without waiting, and reports false if there is no room.
func Offer[T any](work chan<- T, item T) bool {
	select {
	case work <- item:
		return true
	default:
		return false
	}
}

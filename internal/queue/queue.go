// Package queue is how workers wait for work. It gathers what is waiting into groups, so that
// one sync to disk serves many callers.
package queue

import (
	"context"
	"time"
)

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

// Wake nudges a worker without waiting for it.
func Wake(worker chan<- struct{}) { Offer(worker, struct{}{}) }

// Pause waits for the time or a nudge, which may be nil, and reports false if ctx ended instead.
func Pause(ctx context.Context, d time.Duration, nudge <-chan struct{}) bool {
	select {
	case <-time.After(d):
	case <-nudge:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// Each calls handle with one item after another, until ctx ends. Several may share a queue.
func Each[T any](ctx context.Context, work <-chan T, handle func(T)) {
	Serve(ctx, work, 1, func(group []T) { handle(group[0]) })
}

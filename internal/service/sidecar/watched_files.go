package sidecar

import (
	"github.com/prometheus/client_golang/prometheus"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/read"
)

func (s *sidecar) makeWatchers() {
	s.watcher = &watcher{
		sidecar: s, path: s.Watch, noun: "item file", open: read.Open, parse: s.parseItems,
		loads: func() *prometheus.CounterVec { return s.metrics.loads },
	}
	s.deliveryWatcher = &watcher{
		sidecar: s, path: s.WatchDeliveries, noun: "file of deliveries", open: read.Open, parse: s.parseDeliveries,
		loads: func() *prometheus.CounterVec { return s.metrics.deliveryLoads },
	}
}

func (s *sidecar) parseItems(file *read.File) (storing, error) {
	options := s.Reading
	options.WholeRows = true
	items, notices, err := s.readItems(file, options)
	return func(tx *bolt.Tx, before watchedState, status *WatchStatus) (now watchedState, err error) {
		if now.Items, status.Notices = len(items), notices; now.Items < before.Items {
			s.Log.Warn().Int("before", before.Items).Int("now", now.Items).
				Msg("the item file has fewer items than before; the others keep their cost sheets")
		}
		status.Changes, err = s.storeItems(tx, items)
		return now, err
	}, err
}

// parseDeliveries takes the file for the whole truth about its days, so a line that is deleted counts no more.
func (s *sidecar) parseDeliveries(file *read.File) (storing, error) {
	found, err := readDeliveries(file, s.DeliveryOptions)
	return func(tx *bolt.Tx, before watchedState, status *WatchStatus) (watchedState, error) {
		in := Intake{Replace: true}
		if found.First == before.First { // the same export, whose last lines may be those that were deleted
			in.ReplaceUntil = before.Last
		}
		result, err := s.storeDeliveries(tx, found, in)
		if status.Changes, status.Removed, status.Notices = result.Changes, result.Removed,
			result.Notices; result.late {
			s.Log.Warn().Msg("the file of deliveries changes days that are settled; the status names the items")
		}
		return watchedState{First: found.First, Last: found.Last}, err
	}, err
}

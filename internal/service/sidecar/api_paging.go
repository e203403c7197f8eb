package sidecar

import (
	"encoding/base64"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/store"
)

// Paging is the query of every list. Lists run from the oldest entry, and items by name.
type Paging struct {
	Limit int    `query:"limit" default:"100" minimum:"1" maximum:"1000"`
	After string `query:"after" doc:"The next of the page before."`
}

// cursorMark lets most text that is no cursor be told from one.
const cursorMark = "at:"

func encodeCursor(key string) *string {
	return new(base64.RawURLEncoding.EncodeToString([]byte(cursorMark + key)))
}

func (p Paging) afterKey() (string, error) {
	decoded, err := base64.RawURLEncoding.DecodeString(p.After)
	after, marked := strings.CutPrefix(string(decoded), cursorMark)
	if p.After != "" && (err != nil || !marked) {
		return "", huma.Error422UnprocessableEntity("after must be the next of an earlier page")
	}
	return after, nil
}

// page returns the entries that pick takes, and the cursor of the next page if there is one.
func page[Stored, Shown any](s *sidecar, from store.Bucket[Stored], paging Paging,
	pick func(tx *bolt.Tx, key string, value Stored) (Shown, bool, error),
) (entries []Shown, next *string, err error) {
	after, err := paging.afterKey()
	if err != nil {
		return nil, nil, err
	}
	entries = []Shown{}
	err = s.db.View(func(tx *bolt.Tx) error {
		return from.ScanPast(tx, after, s.excuse, func(key string, value Stored) (bool, error) {
			entry, picked, err := pick(tx, key, value)
			if picked && len(entries) == paging.Limit {
				next = encodeCursor(after)
				return false, err
			}
			if picked {
				entries, after = append(entries, entry), key
			}
			return true, err
		})
	})
	return entries, next, err
}

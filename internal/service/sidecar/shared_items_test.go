package sidecar

import (
	"errors"
	"slices"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/testnet"
)

func TestASearchForSharedItemsMeetsEachOnceWhereverItBegins(t *testing.T) {
	m := newMill(t, nil)
	testnet.Must(0, m.db.Update(func(tx *bolt.Tx) (err error) {
		for item, partners := range map[string]string{"a": "x y", "ab": "x", "b": "x y z", "c": "y", "d": "x z"} {
			for partner := range strings.FieldsSeq(partners) {
				err = errors.Join(err, newest.Put(tx, pairKey(item, partner), "id"))
			}
		}
		for from, want := range map[string]string{"": "a b d", "a": "a b d", "b": "b d a", "c": "d a b", "e": "a b d"} {
			if got := strings.Join(slices.Collect(itemsOfSeveral(tx, from)), " "); got != want {
				t.Errorf("from %q: got %q, want %q", from, got, want)
			}
		}
		return err
	}))
}

package folder

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

// Roster is a folder of cards that may change while the process runs.
type Roster struct {
	dir string
	log zerolog.Logger

	mu    sync.Mutex
	cards []Card // by name
	stamp string
}

// OpenRoster reads the cards. A damaged one is an error now, and only logged later.
func OpenRoster(dir string, log zerolog.Logger) (*Roster, error) {
	if _, err := ReadCards(dir); err != nil {
		return nil, err
	}
	r := &Roster{dir: dir, log: log}
	r.refresh()
	return r, nil
}

// refresh reads the cards again if any file has changed, and returns a stamp of their state.
func (r *Roster) refresh() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	entries, err := os.ReadDir(r.dir)
	if err != nil {
		return r.stamp // a folder that is away for a moment must not revoke everyone
	}
	var stamp strings.Builder
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && strings.HasSuffix(entry.Name(), ".json") {
			fmt.Fprintln(&stamp, entry.Name(), info.Size(), info.ModTime().UnixNano())
		}
	}
	if stamp.String() != r.stamp {
		cards, err := ReadCards(r.dir)
		if err != nil {
			r.log.Error().Err(err).Msg("skipped a card")
		}
		if cards != nil {
			slices.SortFunc(cards, func(a, b Card) int { return strings.Compare(a.Name, b.Name) })
			r.cards, r.stamp = cards, stamp.String()
		}
	}
	return r.stamp
}

// Cards returns every card, by name. The caller must not change them.
func (r *Roster) Cards() []Card {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.cards
}

// Find returns a member's card. It looks at the folder again before it says no,
// so that an enrolment counts at once.
func (r *Roster) Find(name string) (Card, bool) {
	for attempt := range 2 {
		if attempt > 0 {
			if _, err := os.Stat(cardPath(r.dir, name)); err != nil {
				break
			}
			r.refresh()
		}
		cards := r.Cards()
		if i, found := slices.BinarySearchFunc(cards, name, func(c Card, name string) int { return strings.Compare(c.Name, name) }); found {
			return cards[i], true
		}
	}
	return Card{}, false
}

// Watch keeps the roster current until ctx ends. It calls changed, unless that is
// nil, when the cards are no longer those in known.
func (r *Roster) Watch(ctx context.Context, known []Card, changed func([]Card)) {
	ticker := time.NewTicker(300 * time.Millisecond)
	defer ticker.Stop()
	for seen := "unread"; ; { // an empty folder's stamp is empty
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if stamp := r.refresh(); stamp != seen {
			cards := r.Cards()
			same := slices.EqualFunc(cards, known, func(a, b Card) bool { return a.Fingerprint() == b.Fingerprint() })
			if seen, known = stamp, cards; !same && changed != nil {
				changed(cards)
			}
		}
	}
}

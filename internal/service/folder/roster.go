package folder

import (
	"context"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// Roster is a folder of cards that may change while the process runs. Only a card whose file is gone
// is revoked. While a file cannot be read, as when it is half written, its last sound card stands.
type Roster struct {
	dir string
	log zerolog.Logger

	mu    sync.Mutex
	cards []Card // by name
	files map[string]cardState
}

type cardState struct {
	version fs.FileInfo
	card    Card // zero if the file has never been sound
	damaged bool
}

func (s cardState) isOf(info fs.FileInfo) bool {
	return s.version != nil && store.SameVersion(s.version, info)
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

// refresh reads the cards that have changed, and those that were damaged.
func (r *Roster) refresh() {
	r.mu.Lock()
	defer r.mu.Unlock()
	entries, err := os.ReadDir(r.dir)
	if err != nil {
		return // a folder that is away for a moment must not revoke everyone
	}
	files, cards := map[string]cardState{}, []Card{}
	for _, entry := range entries {
		if name, isCard := strings.CutSuffix(entry.Name(), ".json"); isCard {
			if files[name] = r.look(name); files[name].card.Name != "" {
				cards = append(cards, files[name].card)
			}
		}
	}
	slices.SortFunc(cards, func(a, b Card) int { return strings.Compare(a.Name, b.Name) })
	r.files, r.cards = files, cards
}

func (r *Roster) look(name string) cardState {
	known := r.files[name]
	info, err := os.Stat(cardPath(r.dir, name))
	if err != nil || known.isOf(info) && !known.damaged {
		return known
	}
	card, err := readEnrolled(r.dir, name)
	if err == nil {
		return cardState{version: info, card: card}
	}
	if !known.isOf(info) {
		r.log.Error().Err(err).Msg("cannot read a card; its last sound version stands")
	}
	return cardState{version: info, card: known.card, damaged: true}
}

// Cards returns every card, by name. The caller must not change them.
func (r *Roster) Cards() []Card {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.cards
}

// Find returns a member's card. It looks at the file first, so that an enrolment or a revocation counts at once.
func (r *Roster) Find(name string) (Card, bool) {
	if protocol.CheckName(name) != nil {
		return Card{}, false
	}
	info, err := os.Stat(cardPath(r.dir, name))
	known := r.state(name)
	if err == nil && !known.isOf(info) || err != nil && known.version != nil {
		r.refresh()
		known = r.state(name)
	}
	return known.card, known.card.Name != ""
}

func (r *Roster) state(name string) cardState {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.files[name]
}

// Watch keeps the roster current until ctx ends. It calls changed when the cards are no longer those in known.
func (r *Roster) Watch(ctx context.Context, known []Card, changed func([]Card)) {
	for queue.Pause(ctx, 300*time.Millisecond, nil) {
		r.refresh()
		if cards := r.Cards(); !slices.EqualFunc(cards, known, Card.Equal) {
			known = cards
			changed(cards)
		}
	}
}

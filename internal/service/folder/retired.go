package folder

import (
	"crypto/ed25519"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
)

// Retire keeps a card that this member or a partner had before, and returns where.
// It then verifies agreements, and allows nothing else.
func (f *Folder) Retire(card Card) (path string, err error) {
	place := read.Place{Field: card.Name}
	wanted := f.Card.Role.Other()
	if card.Name == f.Card.Name {
		wanted = f.Card.Role
	}
	if f.Card.Role != protocol.Coordinator && card.Role != wanted {
		return "", place.Errorf("is a %s, and so neither this party nor a partner", card.Role)
	}
	enrolled, _ := ReadCard(cardPath(f.RosterDir(), card.Name)) // there need not be one
	if card.Equal(f.Card) || card.Equal(enrolled) {
		return "", place.Errorf("is the card in use; --retired takes one from before the keys were replaced")
	}
	return f.keepRetired(card)
}

func (f *Folder) keepRetired(card Card) (path string, err error) {
	if err := os.MkdirAll(f.Path(RetiredDir), 0o700); err != nil {
		return "", err
	}
	path = cardPath(f.Path(RetiredDir), card.Name+"-"+card.Fingerprint())
	return path, writeJSON(path, cardFile{format, card}, 0o644)
}

// RetiredFiles returns the names of the retired cards' files, within the folder.
func (f *Folder) RetiredFiles() ([]string, error) {
	entries, err := os.ReadDir(f.Path(RetiredDir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var names []string
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), ".json") {
			names = append(names, RetiredDir+"/"+entry.Name())
		}
	}
	return names, err
}

// RetiredCards returns the sound ones. The error tells of the others.
func (f *Folder) RetiredCards() (cards []Card, err error) {
	names, err := f.RetiredFiles()
	for _, name := range names {
		card, failure := ReadCard(f.Path(name))
		if err = errors.Join(err, failure); failure == nil {
			cards = append(cards, card)
		}
	}
	return cards, err
}

// RetiredKeys returns the signing keys on a party's retired cards.
func (f *Folder) RetiredKeys(name string) (keys []ed25519.PublicKey, err error) {
	cards, err := f.RetiredCards()
	for _, card := range cards {
		if card.Name == name {
			keys = append(keys, card.SigningKey)
		}
	}
	return keys, err
}

// AllCards returns every card that can verify an agreement here: the member's own, the enrolled and the retired.
func (f *Folder) AllCards() ([]Card, error) {
	enrolled, err := ReadCards(f.RosterDir())
	retired, retiredErr := f.RetiredCards()
	return slices.Concat([]Card{f.Card}, enrolled, retired), errors.Join(err, retiredErr)
}

package folder

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
)

func cardPath(dir, name string) string { return filepath.Join(dir, name+".json") }

// ReadCard reads a card's file, or the card of a member's folder.
func ReadCard(path string) (Card, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, CardFile)
	}
	place := read.Place{File: path}
	content, err := readText(path)
	if err != nil {
		return Card{}, err
	}
	var stored cardFile
	switch {
	case strings.Contains(string(content), "signing_seed"):
		return Card{}, place.Errorf("holds secret keys; use the %s beside it, and never pass this one on", CardFile)
	case isInvitation(content):
		return Card{}, place.Errorf("is an invitation, not a card; a party takes it with \"jointlot init --join\", " +
			"and sends back its " + CardFile)
	case json.Unmarshal(content, &stored) != nil || stored.Format == 0:
		return Card{}, place.Errorf("is not a card; use the %s that \"jointlot init\" wrote, unchanged", CardFile)
	case stored.Format != format:
		return Card{}, newerFormat(place, stored.Format)
	}
	if err := stored.Validate(); err != nil {
		return Card{}, place.Errorf("is not a valid card: %v", err)
	}
	return stored.Card, nil
}

// ReadCards returns the sound cards in a folder, by name. The error tells of the others.
func ReadCards(dir string) ([]Card, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, read.Place{File: dir}.Errorf("cannot be read: %v", errors.Unwrap(err))
	}
	cards := []Card{}
	var failures []error
	for _, entry := range entries {
		name, isCard := strings.CutSuffix(entry.Name(), ".json")
		if !isCard {
			continue
		}
		card, err := readEnrolled(dir, name)
		if failures = append(failures, err); err == nil {
			cards = append(cards, card)
		}
	}
	return cards, errors.Join(failures...)
}

func readEnrolled(dir, name string) (Card, error) {
	card, err := ReadCard(cardPath(dir, name))
	if err == nil && card.Name != name {
		err = read.Place{File: cardPath(dir, name)}.Errorf("is the card of %s; add cards with \"jointlot enrol\"",
			card.Name)
	}
	return card, err
}

// Enrol adds a party or a second coordinator to a coordinator's members, or a partner to a party's.
// A party's hosted coordinator gets the partner too. Enrolling the same card again changes nothing.
func (f *Folder) Enrol(card Card) error {
	hosted, err := f.Hosted()
	if err != nil {
		return err
	}
	known, err := f.checkCard(card)
	if err == nil && hosted != nil {
		err = hosted.Enrol(card)
	}
	if err != nil || known {
		return err
	}
	return writeJSON(cardPath(f.RosterDir(), card.Name), cardFile{format, card}, 0o644)
}

// checkCard fails for a card that cannot be enrolled, and reports whether it has been already.
func (f *Folder) checkCard(card Card) (known bool, err error) {
	place := read.Place{Field: card.Name}
	if card.Name == f.Card.Name && card.Role == f.Card.Role && !card.Equal(f.Card) {
		return false, place.Errorf(
			"is this member's own name; if that is a card that it had before, give it with --retired")
	}
	if own := f.Identity.Role; own != protocol.Coordinator && card.Role != own.Other() {
		return false, place.Errorf("is a %s, and cannot be enrolled with a %s", card.Role, own)
	}
	enrolled, err := ReadCards(f.RosterDir())
	if err != nil {
		return false, err
	}
	for _, other := range append(enrolled, f.Card) {
		switch {
		case other.Equal(card):
			return true, nil
		case other.Name == card.Name:
			return false, place.Errorf("is taken, by a card with other keys; to replace them, revoke the name first")
		case other.NATSKey == card.NATSKey || other.SigningKey.Equal(card.SigningKey):
			return false, place.Errorf("has a key that belongs to %s", other.Name)
		}
	}
	return false, nil
}

// Revoke removes a member or a partner, and returns where its card is kept for verifying.
// That is empty for a card that could not be read. A party's hosted coordinator loses the member too.
func (f *Folder) Revoke(name string) (retired string, err error) {
	if protocol.CheckName(name) != nil || name == f.Identity.Name {
		return "", read.Place{Field: "--revoke"}.Errorf("%q cannot be revoked", name)
	}
	hosted, err := f.Hosted()
	if err == nil && (hosted == nil || !hosted.hasEnrolled(name)) {
		return f.removeCard(name)
	}
	if err == nil {
		retired, err = hosted.Revoke(name)
	}
	if !f.hasEnrolled(name) {
		return retired, err
	}
	// A coordinator that cannot be changed must not keep the partner trusted here.
	retired, ownErr := f.removeCard(name)
	return retired, errors.Join(err, ownErr)
}

func (f *Folder) hasEnrolled(name string) bool {
	return f.Has(cardPath(filepath.Base(f.RosterDir()), name))
}

func (f *Folder) removeCard(name string) (retired string, err error) {
	path := cardPath(f.RosterDir(), name)
	var keeping error
	if card, err := ReadCard(path); err == nil {
		retired, keeping = f.keepRetired(card)
	}
	if keeping != nil {
		// A full disk must not keep a stolen key trusted, and the card must not be lost either.
		return path + ".retired", os.Rename(path, path+".retired")
	}
	if err = os.Remove(path); errors.Is(err, fs.ErrNotExist) {
		err = read.Place{Field: "--revoke"}.Errorf("%s is not enrolled in %s", name, f.Dir)
	}
	return retired, err
}

// ChangeRoster revokes names, and then enrols and retires the cards at the paths. It says which cards are now retired.
func (f *Folder) ChangeRoster(revoke, enrol, retire []string) (notices []string, err error) {
	// All are read first, so that a mistyped path does not leave a partner revoked and not replaced.
	var cards []Card
	for _, path := range slices.Concat(enrol, retire) {
		card, err := ReadCard(path)
		if err != nil {
			return nil, err
		}
		cards = append(cards, card)
	}
	for _, name := range revoke {
		path, err := f.Revoke(name)
		if err != nil {
			return notices, err
		}
		if path != "" {
			notices = append(notices, fmt.Sprintf("kept the card of %s as %s, to verify old agreements", name, path))
		}
	}
	for _, card := range cards[:len(enrol)] {
		if err := f.Enrol(card); err != nil {
			return notices, err
		}
	}
	for _, card := range cards[len(enrol):] {
		if _, err := f.Retire(card); err != nil {
			return notices, err
		}
		notices = append(notices, fmt.Sprintf("kept a retired card of %s, with the fingerprint %s",
			card.Name, card.Fingerprint()))
	}
	return notices, nil
}

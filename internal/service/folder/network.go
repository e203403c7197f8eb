package folder

import (
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
)

// CreateOrKeep is [Create], except that with keep it opens a folder that has this member's keys already.
func CreateOrKeep(dir, name string, role protocol.Role, keep bool) (*Folder, error) {
	if !keep || !Exists(dir) {
		return Create(dir, name, role)
	}
	kept, err := Open(dir)
	if err == nil && (kept.Card.Name != name || kept.Card.Role != role) {
		err = read.Place{Field: "--keep"}.Errorf("%s belongs to the %s %s", dir, kept.Card.Role, kept.Card.Name)
	}
	return kept, err
}

// CreateNetwork makes a folder in dir for a coordinator, which comes first, and for each party,
// all enrolled with each other.
func CreateNetwork(dir string, buyers, vendors []string, keep bool) ([]*Folder, error) {
	names := slices.Concat([]string{"coordinator"}, buyers, vendors)
	if err := checkNames(dir, names, keep); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	var members, fresh []*Folder
	for i, name := range names {
		role := protocol.Vendor
		if i == 0 {
			role = protocol.Coordinator
		} else if i <= len(buyers) {
			role = protocol.Buyer
		}
		existed := Exists(filepath.Join(dir, name))
		member, err := CreateOrKeep(filepath.Join(dir, name), name, role, keep)
		if err != nil {
			return nil, err
		}
		if members = append(members, member); !existed {
			fresh = append(fresh, member)
		}
	}
	return members, introduce(members, fresh)
}

func checkNames(dir string, names []string, keep bool) error {
	place := read.Place{Field: "a party's name"}
	for i, name := range names {
		switch err := protocol.CheckName(name); {
		case err != nil:
			return place.Errorf("%v", err)
		case slices.Index(names, name) < i:
			return place.Errorf("%s is taken; each member needs its own", name)
		case !keep && Exists(filepath.Join(dir, name)):
			return read.Place{File: filepath.Join(dir, name)}.Errorf(
				"holds keys already, which would be lost; choose another folder, or give --keep")
		}
	}
	return nil
}

// introduce enrols the new members only, so that running init again does not undo a revocation.
func introduce(members, fresh []*Folder) error {
	var failures []error
	for _, host := range members {
		for _, guest := range members[1:] {
			if host.Card.Role != guest.Card.Role && (slices.Contains(fresh, host) || slices.Contains(fresh, guest)) {
				failures = append(failures, host.Enrol(guest.Card), handOverRetired(host, guest))
			}
		}
	}
	return errors.Join(failures...)
}

// handOverRetired gives a party whose folder was made anew the cards that it had before.
func handOverRetired(host, guest *Folder) error {
	cards, err := host.RetiredCards()
	for _, card := range cards {
		if card.Name == guest.Card.Name && !card.Equal(guest.Card) {
			_, failure := guest.Retire(card)
			err = errors.Join(err, failure)
		}
	}
	return err
}

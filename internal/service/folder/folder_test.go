package folder

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/protocol"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func newNetwork(t *testing.T) (hub, shop, mill *Folder) {
	members := must(CreateNetwork(t.TempDir(), []string{"shop"}, []string{"mill"}, false))
	return members[0], members[1], members[2]
}

func TestAFolderKeepsItsKeys(t *testing.T) {
	_, shop, _ := newNetwork(t)
	if again := must(Open(shop.Dir)); !again.Card.Equal(shop.Card) {
		t.Errorf("got %+v", again.Card)
	}
	_, err := Create(shop.Dir, "shop", protocol.Buyer)
	expectError(t, err, "holds keys already")
	_, err = CreateOrKeep(shop.Dir, "shop", protocol.Vendor, true)
	expectError(t, err, "belongs to the buyer shop")
	for content, want := range map[string]string{
		`{"format":1,"signing_seed":"SECRET`: "is damaged", `{"format":2}`: "has format 2",
		`{"format":1}`: "are damaged",
	} {
		must(0, os.WriteFile(shop.Path(IdentityFile), []byte(content), 0o600))
		_, err := Open(shop.Dir)
		if expectError(t, err, want); strings.Contains(err.Error(), "SECRET") {
			t.Errorf("the error quotes the key: %v", err)
		}
	}
}

func TestWhoCanBeEnrolled(t *testing.T) {
	hub, shop, mill := newNetwork(t)
	newCard := func(name string, role protocol.Role) Card { return must(must(NewIdentity(name, role)).Card()) }
	alias := mill.Card
	alias.Name = "forge"
	expectError(t, shop.Enrol(newCard("kiosk", protocol.Buyer)), "cannot be enrolled with a buyer")
	expectError(t, shop.Enrol(newCard("mill", protocol.Vendor)), "is taken")
	expectError(t, shop.Enrol(newCard("shop", protocol.Buyer)), "--retired")
	expectError(t, hub.Enrol(alias), "belongs to mill")
	must(0, shop.Enrol(mill.Card))

	_, err := shop.ChangeRoster([]string{"mill"}, []string{"mistyped.json"}, nil)
	if expectError(t, err, "cannot be opened"); len(must(ReadCards(shop.RosterDir()))) != 1 {
		t.Error("a mistyped card left the partner revoked")
	}
}

func TestARevokedCardVerifiesAndDoesNothingElse(t *testing.T) {
	_, shop, mill := newNetwork(t)
	roster := must(OpenRoster(shop.RosterDir(), zerolog.Nop()))
	_, err := shop.Retire(mill.Card)
	expectError(t, err, "is the card in use")
	path := must(shop.Revoke("mill"))
	if _, found := roster.Find("mill"); found {
		t.Error("the revocation does not count at once")
	}
	if keys := must(shop.RetiredKeys("mill")); len(keys) != 1 || !must(ReadCard(path)).Equal(mill.Card) {
		t.Errorf("got the keys %x", keys)
	}
	_, err = shop.Revoke("mill")
	expectError(t, err, "is not enrolled")
	_, err = shop.Retire(must(must(NewIdentity("kiosk", protocol.Buyer)).Card()))
	expectError(t, err, "neither this party nor a partner")
}

func TestNewKeysKeepTheOldCard(t *testing.T) {
	t.Run("from the same folder", func(t *testing.T) {
		_, shop, _ := newNetwork(t)
		must(0, os.Remove(shop.Path(IdentityFile)))
		if cards := must(must(Create(shop.Dir, "shop", protocol.Buyer)).RetiredCards()); len(cards) != 1 ||
			!cards[0].Equal(shop.Card) {
			t.Errorf("got %+v", cards)
		}
	})
	t.Run("from the rest of a network", func(t *testing.T) {
		hub, shop, mill := newNetwork(t)
		must(0, os.RemoveAll(shop.Dir))
		must(hub.Revoke("shop"))
		must(mill.Revoke("shop"))
		again := must(CreateNetwork(filepath.Dir(shop.Dir), []string{"shop"}, []string{"mill"}, true))[1]
		if cards := must(again.RetiredCards()); len(cards) != 1 || !cards[0].Equal(shop.Card) {
			t.Errorf("got %+v", cards)
		}
	})
}

func TestOnlyAMissingCardIsARevocation(t *testing.T) {
	_, shop, mill := newNetwork(t)
	roster, path := must(OpenRoster(shop.RosterDir(), zerolog.Nop())), cardPath(shop.RosterDir(), "mill")
	whole := must(os.ReadFile(path))
	expectMill := func(when string) {
		t.Helper()
		if card, found := roster.Find("mill"); !found || !card.Equal(mill.Card) || len(roster.Cards()) != 1 {
			t.Errorf("%s: got %+v", when, roster.Cards())
		}
	}
	for _, length := range []int{0, 40, len(whole)} {
		must(0, os.WriteFile(path, whole[:length], 0o644))
		expectMill(fmt.Sprint("with ", length, " bytes written"))
	}
	must(0, os.Rename(shop.RosterDir(), shop.Path("away")))
	expectMill("while the folder is away")
	must(0, os.Rename(shop.Path("away"), shop.RosterDir()))
	must(0, os.Truncate(path, 40))
	_, err := OpenRoster(shop.RosterDir(), zerolog.Nop())
	expectError(t, err, "is not a card")
}

func TestAFolderKnowsItsLedger(t *testing.T) {
	hub, _, _ := newNetwork(t)
	must(0, errors.Join(hub.CheckLedger("here", Ledger{}, false), hub.CheckLedger("here", Ledger{ID: "any"}, true),
		hub.CheckLedgerPlace(true)))
	must(0, hub.NoteLedger("abc", "a.example:4222"))
	must(0, hub.CheckLedger("elsewhere", Ledger{ID: "abc"}, true))
	expectError(t, hub.CheckLedger("elsewhere", Ledger{}, false),
		"a ledger at a.example:4222, but elsewhere has no ledger")
	expectError(t, hub.CheckLedger("elsewhere", Ledger{ID: "xyz"}, true), "another ledger, xyz")
	expectError(t, hub.CheckLedgerPlace(true), "give --nats")
}

func TestASecondProcessIsKeptOff(t *testing.T) {
	_, shop, _ := newNetwork(t)
	unlock := must(shop.Lock())
	if _, err := shop.Lock(); !errors.Is(err, ErrInUse) {
		t.Errorf("got %v", err)
	}
	unlock()
	must(shop.Lock())()
}

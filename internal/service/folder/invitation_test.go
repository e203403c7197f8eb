package folder

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/service/web"
	"github.com/jointlot/jointlot/protocol"
)

func newMill(t *testing.T) Member {
	return Member{Dir: filepath.Join(t.TempDir(), "mill"), Name: "mill", Role: protocol.Vendor, Keep: true}
}

func hostAt(m Member, address string) (*Folder, Invitation) {
	f := must(m.Host(must(web.ParseAddress(address))))
	return f, *must(f.Invitation())
}

func newCard(name string, role protocol.Role) Card { return must(must(NewIdentity(name, role)).Card()) }

func TestTheSharedFingerprintChangesWithAnyPart(t *testing.T) {
	mill, sent := hostAt(newMill(t), "hub.example:4222")
	_, other := hostAt(newMill(t), "hub.example:4222")
	shop := newCard("shop", protocol.Buyer)
	want := sent.Fingerprint(shop)
	if sent.Fingerprint(mill.Card, shop) != want || sent.Fingerprint(shop, mill.Card) != want {
		t.Error("the two ends differ")
	}
	for part, swap := range map[string]func(*Invitation, *Card){
		"address":      func(i *Invitation, _ *Card) { i.Address = "hub.example:4223" },
		"certificate":  func(i *Invitation, _ *Card) { i.Certificate = other.Certificate },
		"host's card":  func(i *Invitation, _ *Card) { i.Host = other.Host },
		"no host":      func(i *Invitation, _ *Card) { i.Host = nil },
		"guest's card": func(_ *Invitation, c *Card) { *c = newCard("shop", protocol.Buyer) },
		"who hosts":    func(i *Invitation, c *Card) { i.Host, *c = &shop, mill.Card },
	} {
		invitation, card := sent, shop
		if swap(&invitation, &card); invitation.Fingerprint(card) == want {
			t.Errorf("%s: the swap goes unnoticed", part)
		}
	}
}

func TestAnInvitationWithARightChecksumIsStillChecked(t *testing.T) {
	mill, sound := hostAt(newMill(t), "hub.example:4222")
	for want, change := range map[string]func(*Invitation){
		"not a plain HOST:PORT":      func(i *Invitation) { i.Address += ",other.example:4222" },
		"is not for other.example":   func(i *Invitation) { i.Address = "other.example:4222" },
		"its certificate is damaged": func(i *Invitation) { i.Certificate = i.Certificate[:99] },
		"has no valid name":          func(i *Invitation) { i.Coordinator = "" },
		"its host's card":            func(i *Invitation) { i.Host = new(newCard("../mill", protocol.Vendor)) },
	} {
		invitation := sound
		change(&invitation)
		must(0, mill.keepInvitation(invitation))
		_, err := ReadInvitation(mill.Dir)
		expectError(t, err, want)
	}
}

func TestHostingAgainChangesOnlyWhatItMust(t *testing.T) {
	member := newMill(t)
	mill, first := hostAt(member, "hub.example:4222")
	hub := must(mill.Hosted())
	settings := func() string { return string(must(os.ReadFile(hub.Path(ConfigFile)))) }
	must(0, os.WriteFile(hub.Path(ConfigFile), []byte("# ours\r\nListen: 192.0.2.7:4222\r\nmax_open: 5"), 0o600))

	must(0, os.Remove(hub.Path(KeyFile)))
	_, renewed := hostAt(member, "hub.example:4222")
	if bytes.Equal(renewed.Certificate, first.Certificate) || !strings.Contains(settings(), "192.0.2.7") {
		t.Errorf("want a new certificate and the same place to listen, got %s", settings())
	}
	_, moved := hostAt(member, "hub.example:4333")
	const want = "# ours\nmax_open: 5\ntls-cert: \"coordinator-cert.pem\"\ntls-key: \"coordinator-key.pem\"\n" +
		"listen: \"0.0.0.0:4333\"\n"
	if !bytes.Equal(moved.Certificate, renewed.Certificate) || settings() != want {
		t.Errorf("want the same certificate and a new port, got %s", settings())
	}
	if _, named := hostAt(member, "new.example:4333"); bytes.Equal(named.Certificate, moved.Certificate) {
		t.Error("a new host name has the old certificate")
	}
}

func TestAHostThatReplacesItsKeysIsEnrolledAnew(t *testing.T) {
	member := newMill(t)
	old, _ := hostAt(member, "hub.example:4222")
	oldHub := must(old.Hosted())
	must(0, errors.Join(os.Remove(old.Path(IdentityFile)), os.Remove(oldHub.Path(IdentityFile))))
	mill, invitation := hostAt(member, "hub.example:4222")
	enrolled := must(readEnrolled(must(mill.Hosted()).RosterDir(), "mill"))
	if enrolled.Equal(old.Card) || !enrolled.Equal(mill.Card) || !invitation.Host.Equal(mill.Card) {
		t.Error("the old card still stands")
	}
	if hub := must(mill.Hosted()); !must(readEnrolled(hub.RosterDir(), hostedName)).Equal(hub.Card) {
		t.Error("the coordinator's old card still stands")
	}
}

func TestACardThatOneRosterRefusesIsInNeither(t *testing.T) {
	mill, _ := hostAt(newMill(t), "hub.example:4222")
	hub := must(mill.Hosted())
	expectError(t, mill.Enrol(newCard("forge", protocol.Vendor)), "cannot be enrolled with a vendor")
	expectError(t, mill.Enrol(newCard("coordinator", protocol.Buyer)), "is taken")
	if partners, members := must(ReadCards(mill.RosterDir())), must(ReadCards(hub.RosterDir())); len(partners) != 0 ||
		len(members) != 2 {
		t.Errorf("got the partners %v and the members %v", partners, members)
	}
}

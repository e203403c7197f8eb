package folder

import (
	"crypto/tls"
	"errors"
	"io/fs"
	"os"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/web"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

const (
	// HostedDir is the folder of the coordinator that a party runs, within the party's.
	HostedDir = "hosted-coordinator"
	// CertFile is the certificate that a coordinator serves, or a party's copy.
	CertFile = "coordinator-cert.pem"
	// KeyFile is its key, which only the coordinator has.
	KeyFile = "coordinator-key.pem"

	hostedName = "coordinator"
)

// Member says whose folder to make. With Keep, one that has this member's keys already is taken as it is.
type Member struct {
	Dir, Name string
	Role      protocol.Role
	Keep      bool
}

// create makes the folder and completes it. If that fails, a folder that was not there before is removed.
func (m Member) create(complete func(*Folder) error) (*Folder, error) {
	_, err := os.Lstat(m.Dir)
	isNew := errors.Is(err, fs.ErrNotExist)
	if !m.Keep && Exists(m.Dir) {
		return nil, read.Place{File: m.Dir}.Errorf(
			"holds keys already; give --keep to use them with this coordinator, or choose another folder")
	}
	hadKeys := Exists(m.Dir)
	f, err := CreateOrKeep(m.Dir, m.Name, m.Role, m.Keep)
	if err == nil {
		err = complete(f)
	}
	switch {
	case err == nil:
		return f, nil
	case isNew:
		return nil, errors.Join(err, os.RemoveAll(m.Dir))
	case f != nil && !hadKeys: // without keys it does not pass for complete, and the same command can be repeated
		return nil, errors.Join(err, os.Remove(f.Path(IdentityFile)))
	}
	return nil, err
}

// Host makes a coordinator that others reach at the address, and its invitation. A party gets it in [HostedDir].
// A certificate that is there already stays, if it has its key and suits the address.
func (m Member) Host(address web.Address) (*Folder, error) {
	if m.Role != protocol.Coordinator && m.Name == hostedName {
		return nil, read.Place{Field: "--name"}.Errorf("%s is the hosted coordinator's; choose another", m.Name)
	}
	return m.create(func(f *Folder) (err error) {
		hub, invitation := f, Invitation{Address: address.String()}
		if m.Role != protocol.Coordinator {
			invitation.Host = &f.Card
			if hub, err = f.createHosted(); err != nil {
				return err
			}
		}
		if outside := hub.OutsideLedger(); outside != "" {
			return read.Place{Field: "--host"}.Errorf(
				"is for an embedded NATS server, and %s has its ledger at %s", hub.Dir, outside)
		}
		// While the address is the same, one that the operator has chosen to listen on stands.
		earlier, _ := ReadInvitation(f.Path(InvitationFile)) // there need not be one
		served := []setting{{"tls-cert", CertFile}, {"tls-key", KeyFile}}
		var dialled []setting
		if listen, dial := address.Local(); earlier.Address != invitation.Address || !hub.Has(CertFile) {
			served = append(served, setting{"listen", listen.String()})
			dialled = append(dialled, setting{"nats", "tls://" + dial.String()})
		}
		if err := hub.configure(served...); err != nil {
			return err
		}
		invitation.Coordinator = hub.Card.Name
		if invitation.Certificate, err = hub.certificateFor(address.Host); err != nil {
			return err
		}
		if hub == f {
			return f.keepInvitation(invitation)
		}
		return f.follow(invitation, dialled...)
	})
}

// createHosted makes or opens the party's coordinator, and enrols the party and its partners there.
func (f *Folder) createHosted() (*Folder, error) {
	hub, err := CreateOrKeep(f.Path(HostedDir), hostedName, protocol.Coordinator, true)
	if err != nil {
		return nil, err
	}
	if old, err := readEnrolled(hub.RosterDir(), f.Card.Name); err == nil && !old.Equal(f.Card) {
		if _, err := hub.Revoke(old.Name); err != nil { // the party has replaced its keys
			return nil, err
		}
	}
	cards, err := ReadCards(f.RosterDir())
	for _, card := range append(cards, f.Card) {
		err = errors.Join(err, hub.Enrol(card))
	}
	return hub, err
}

// certificateFor returns the coordinator's certificate in DER form, and first makes one if need be.
func (f *Folder) certificateFor(host string) ([]byte, error) {
	pair, err := tls.LoadX509KeyPair(f.Path(CertFile), f.Path(KeyFile))
	if err == nil && pair.Leaf.VerifyHostname(host) == nil {
		if _, err := web.ParseServerCertificate(pair.Leaf.Raw); err == nil {
			return pair.Leaf.Raw, nil
		}
	}
	certificate, key, err := web.NewCertificate(host)
	if err != nil {
		return nil, err
	}
	if pair, err = tls.X509KeyPair(certificate, key); err != nil {
		return nil, err
	}
	return pair.Leaf.Raw,
		errors.Join(store.WriteFile(f.Path(KeyFile), key, 0o600), store.WriteFile(f.Path(CertFile), certificate, 0o644))
}

// Hosted opens the coordinator that this party runs. It returns nil if there is none.
func (f *Folder) Hosted() (*Folder, error) {
	if f.Card.Role == protocol.Coordinator || !f.Has(HostedDir) {
		return nil, nil
	}
	hub, err := Open(f.Path(HostedDir))
	if err == nil && hub.Card.Role != protocol.Coordinator {
		return nil, read.Place{File: hub.Dir}.Errorf("belongs to the %s %s, not to a coordinator; move it elsewhere",
			hub.Card.Role, hub.Card.Name)
	}
	return hub, err
}

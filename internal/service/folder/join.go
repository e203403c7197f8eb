package folder

import (
	"os"
	"path/filepath"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/web"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// Join makes a party that connects to the invitation's coordinator, and has its host, if any, as a partner.
func (m Member) Join(invitation Invitation) (*Folder, error) {
	if err := m.checkGuest(invitation); err != nil {
		return nil, err
	}
	return m.create(func(f *Folder) error {
		if invitation.Host != nil {
			if err := f.Enrol(*invitation.Host); err != nil {
				return err
			}
		}
		return f.follow(invitation, setting{"nats", "tls://" + invitation.Address})
	})
}

func (m Member) checkGuest(invitation Invitation) error {
	role, host := read.Place{Field: "--role"}, invitation.Host
	_, notHosting := os.Stat(filepath.Join(m.Dir, HostedDir))
	switch {
	case m.Role == protocol.Coordinator:
		return role.Errorf("must be buyer or vendor to join; a coordinator invites, with --host")
	case notHosting == nil:
		return read.Place{File: m.Dir}.Errorf(
			"hosts a coordinator; to join another, first move %s out of it, since that holds the ledger", HostedDir)
	case host != nil && host.Role == m.Role:
		return role.Errorf("the invitation is from %s, which is a %s too; join as the %s",
			host.Name, host.Role, host.Role.Other())
	case m.Name == invitation.Coordinator || host != nil && m.Name == host.Name:
		return read.Place{Field: "--name"}.Errorf("%s is taken by the invitation's sender; choose another", m.Name)
	}
	return nil
}

// follow has a party trust the invitation's certificate, for NATS and nothing else.
func (f *Folder) follow(invitation Invitation, more ...setting) error {
	if err := f.configure(append(more, setting{"nats-cert", CertFile})...); err != nil {
		return err
	}
	if err := store.WriteFile(f.Path(CertFile), web.CertificatePEM(invitation.Certificate), 0o644); err != nil {
		return err
	}
	return f.keepInvitation(invitation)
}

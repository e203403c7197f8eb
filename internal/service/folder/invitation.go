package folder

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/web"
	"github.com/jointlot/jointlot/protocol"
)

// InvitationFile is the invitation that a member has made, or the one by which it joined.
const InvitationFile = "invitation.json"

// Invitation is all that a party needs to reach a coordinator. None of it is secret.
type Invitation struct {
	// Coordinator is its name, which no party can have.
	Coordinator string `json:"coordinator"`
	Address     string `json:"address"`
	// Host is the party that runs the coordinator, or nil under a neutral operator.
	Host *Card `json:"host,omitempty"`
	// Certificate is the server's, in DER form.
	Certificate []byte `json:"certificate"`
}

type invitationFile struct {
	Format int `json:"invitation_format"`
	Invitation
	// Checksum catches accidents and well-meant edits. Only comparing fingerprints catches a forgery.
	Checksum string `json:"checksum"`
}

// Fingerprint covers the coordinator's name, address and certificate, the host's card and the cards given.
// Their order and repeats do not count, so both ends of a telephone call work out the same.
func (i Invitation) Fingerprint(cards ...Card) string {
	var host string
	if i.Host != nil {
		host, cards = i.Host.Name, append(slices.Clone(cards), *i.Host)
	}
	var parties []string
	for _, c := range cards {
		parties = append(parties, fmt.Sprintf("%q %q %x %q", c.Name, c.Role, []byte(c.SigningKey), c.NATSKey))
	}
	slices.Sort(parties)
	sum := sha256.Sum256(fmt.Appendf(nil, "jointlot invitation 1\n%q %q %q %x\n%s",
		i.Coordinator, i.Address, host, i.Certificate, strings.Join(slices.Compact(parties), "\n")))
	// Longer than a card's, since a go-between can vary what both ends see, and so needs only a collision.
	return fmt.Sprintf("%x-%x-%x-%x-%x", sum[0:4], sum[4:8], sum[8:12], sum[12:16], sum[16:20])
}

// checksum is short, so that nobody takes it for the fingerprint.
func (i Invitation) checksum() string { return i.Fingerprint()[:8] }

// ReadInvitation reads an invitation's file, or the one in a member's folder.
func ReadInvitation(path string) (Invitation, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, InvitationFile)
	}
	content, err := readText(path)
	if err != nil {
		return Invitation{}, err
	}
	const again = "ask its sender for the " + InvitationFile + " that \"jointlot init --host\" wrote, as an attachment"
	place := read.Place{File: path}
	has := func(text string) bool { return bytes.Contains(content, []byte(text)) }
	var stored invitationFile
	switch {
	case has("signing_seed") || has("PRIVATE KEY"):
		err = place.Errorf("holds secret keys, and must never be passed on; " + again)
	case !isInvitation(content) && has("signing_key"):
		err = place.Errorf("is a card, not an invitation; " + again)
	case !isInvitation(content):
		err = place.Errorf("is not an invitation; " + again)
	case json.Unmarshal(content, &stored) != nil && stored.Format <= format:
		err = place.Errorf("is damaged, as by being pasted into a mail or cut short; " + again)
	case stored.Format > format:
		err = newerFormat(place, stored.Format)
	case stored.Format != format || stored.Checksum != stored.checksum():
		err = place.Errorf("has been changed since it was made; " + again)
	default:
		if err = stored.validate(); err != nil {
			err = place.Errorf("cannot be used, since %v; "+again, err)
		}
	}
	if err != nil {
		return Invitation{}, err
	}
	return stored.Invitation, nil
}

func isInvitation(content []byte) bool { return bytes.Contains(content, []byte("invitation_format")) }

func (i Invitation) validate() error {
	address, err := web.ParseAddress(i.Address)
	if err != nil || address.String() != i.Address {
		return errors.New("its address is not a plain HOST:PORT")
	}
	certificate, err := web.ParseServerCertificate(i.Certificate)
	switch {
	case err != nil:
		return fmt.Errorf("its certificate %w", err)
	case certificate.VerifyHostname(address.Host) != nil:
		return fmt.Errorf("its certificate is not for %s", address.Host)
	case protocol.CheckName(i.Coordinator) != nil:
		return errors.New("its coordinator has no valid name")
	case i.Host != nil && (i.Host.Validate() != nil || i.Host.Role == protocol.Coordinator):
		return errors.New("its host's card is not that of a buyer or a vendor")
	}
	return nil
}

// Invitation returns the folder's own, or nil if it has neither made one nor joined by one.
func (f *Folder) Invitation() (*Invitation, error) {
	if !f.Has(InvitationFile) {
		return nil, nil
	}
	invitation, err := ReadInvitation(f.Path(InvitationFile))
	if err != nil {
		return nil, read.Place{File: f.Path(InvitationFile)}.
			Errorf("is damaged; repeat the \"jointlot init\" that made this folder, with --keep")
	}
	return &invitation, nil
}

func (f *Folder) keepInvitation(invitation Invitation) error {
	return writeJSON(f.Path(InvitationFile), invitationFile{format, invitation, invitation.checksum()}, 0o644)
}

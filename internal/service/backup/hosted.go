package backup

import (
	"archive/zip"
	"context"
	"errors"
	"io/fs"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/folder"
)

// hostLabel marks a backup with a hosted coordinator. A program that knows of none thus refuses to replace it
// by one without the ledger.
const hostLabel = "jointlot backup 2"

func isLabel(comment string) bool { return comment == label || comment == hostLabel }

// invitationFiles are saved even if the settings no longer name them, since they cannot be made again.
var invitationFiles = []string{folder.InvitationFile, folder.CertFile, folder.KeyFile}

// addHosted saves the coordinator that a party runs, if any, and returns how the account of the content goes on.
func (s Source) addHosted(ctx context.Context, archive *zip.Writer) (content string, err error) {
	hosted, err := s.Hosted()
	if hosted == nil {
		return "", err
	}
	hub := Source{
		Folder: hosted, Security: s.Security, Extras: slices.Concat(s.HostedExtras, invitationFiles),
		prefix: folder.HostedDir + "/",
	}
	if slices.Contains(s.HostedExtras, folder.CertFile) {
		hub.Security.CAFile = "" // it serves its own certificate, so the authority is for the sidecar
	}
	unlock, running, err := hub.lockUnlessRunning()
	if err != nil {
		return "", err
	}
	defer unlock()
	content = "no ledger yet"
	if running || slices.ContainsFunc([]string{folder.LedgerDir, folder.LedgerIDFile, folder.LedgerCopyFile}, hub.Has) {
		content, err = hub.addLedger(ctx, archive, running)
	}
	err = errors.Join(err, hub.addSettings(archive), archive.SetComment(hostLabel))
	return ", and its coordinator with " + content, err
}

func compareHosted(place read.Place, earlier, later fs.FS) error {
	was, wasErr := fs.Sub(earlier, folder.HostedDir)
	is, isErr := fs.Sub(later, folder.HostedDir)
	if err := errors.Join(wasErr, isErr); err != nil || !has(was, folder.IdentityFile) {
		return err
	}
	if !has(is, folder.IdentityFile) {
		return place.Errorf("holds a hosted coordinator, and the folder has none; " + advice)
	}
	return compareLedgers(place, was, is)
}

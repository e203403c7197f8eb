// Package backup saves a member's folder as a zip file, whether or not it is running, and restores it.
package backup

import (
	"archive/zip"
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/service/web"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// label is the archive's comment, and holds the format's version.
const label = "jointlot backup 1"

// Source is a folder, and how to reach what runs on it.
type Source struct {
	*folder.Folder
	// Address, unless empty, is the sidecar's URL or the coordinator's NATS.
	Address  string
	Security web.Security
	// Extras are more of the folder's files to save, by their paths within it.
	Extras []string
	// HostedExtras are the same for the folder of the coordinator that the party hosts.
	HostedExtras []string

	prefix string // of its files' names in the archive
}

// Save writes the backup to a file that only its owner can read, and says what
// it holds. It replaces no file but an earlier backup of the same member, and that only if nothing in it is lost.
func Save(ctx context.Context, source Source, target string) (content string, err error) {
	if _, err := os.Stat(target); err == nil && !isBackupOf(source.Card, target) {
		return "", read.Place{File: target}.Errorf(
			"is not a backup of %s with its present keys, and would be lost; choose another name", source.Card.Name)
	}
	file, err := store.Replace(target, 0o600)
	if err != nil {
		return "", read.Place{Field: "FILE"}.Errorf("cannot %v", err)
	}
	defer file.Discard()
	unlock, running, err := source.lockUnlessRunning()
	if err != nil {
		return "", err
	}
	defer unlock()
	archive := zip.NewWriter(file)
	if source.Identity.Role == protocol.Coordinator {
		content, err = source.addLedger(ctx, archive, running)
	} else {
		content, err = "the store of "+source.Card.Name, source.addStore(ctx, archive, running)
	}
	source.Extras = slices.Concat(source.Extras, invitationFiles)
	err = errors.Join(err, source.addSettings(archive), archive.SetComment(label))
	hosted, hostedErr := source.addHosted(ctx, archive)
	if err := errors.Join(err, hostedErr, archive.Close(), file.Chmod(0o600)); err != nil {
		return "", err
	}
	if err := checkNothingIsLost(target, file.Name()); err != nil {
		return "", err
	}
	return content + hosted, file.Commit()
}

// lockUnlessRunning keeps a member that is not running from starting while its files are read.
func (s Source) lockUnlessRunning() (unlock func(), running bool, err error) {
	if unlock, err = s.Lock(); errors.Is(err, folder.ErrInUse) {
		return func() {}, true, nil
	}
	return unlock, false, err
}

func isBackupOf(member folder.Card, path string) bool {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return false
	}
	defer archive.Close()
	var saved folder.Card
	content, err := fs.ReadFile(archive, folder.CardFile)
	return err == nil && isLabel(archive.Comment) && json.Unmarshal(content, &saved) == nil && saved.Equal(member)
}

func addEntry(archive *zip.Writer, name string) (io.Writer, error) {
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Now()}
	header.SetMode(0o600)
	return archive.CreateHeader(header)
}

// addFile skips a file that the folder does not have.
func addFile(archive *zip.Writer, name, from string) error {
	content, err := os.Open(from)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer content.Close()
	entry, err := addEntry(archive, name)
	if err == nil {
		_, err = io.Copy(entry, content)
	}
	return err
}

func (s Source) addSettings(archive *zip.Writer) error {
	cards, err := folder.ReadCards(s.RosterDir())
	names := []string{
		folder.IdentityFile, folder.CardFile, folder.ConfigFile, folder.TokenFile, folder.SecretFile,
		folder.StoreIDFile,
	}
	for _, card := range cards {
		names = append(names, path.Join(filepath.Base(s.RosterDir()), card.Name+".json"))
	}
	retired, retiredErr := s.RetiredFiles()
	tokens, tokensErr := s.TokenFiles()
	names, err = slices.Concat(names, retired, tokens, s.Extras), errors.Join(err, retiredErr, tokensErr)
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		err = errors.Join(err, addFile(archive, s.prefix+name, s.Path(name)))
	}
	return err
}

func (s Source) addStore(ctx context.Context, archive *zip.Writer, running bool) error {
	if !running {
		return addFile(archive, folder.StoreFile, s.Path(folder.StoreFile))
	}
	client, err := sidecar.NewClient(s.Dir, s.Address, s.Security)
	if err == nil {
		_, err = sidecar.Send[struct{}](ctx, client, http.MethodPost, "/v1/store-copy", struct{}{})
	}
	if err != nil {
		return err
	}
	copied := s.Path(folder.StoreCopyFile)
	return errors.Join(addFile(archive, folder.StoreFile, copied), os.Remove(copied))
}

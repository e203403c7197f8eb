// Package backup saves a member's folder as a zip file, whether or not it is running, and restores it.
package backup

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/broker"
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
}

// Save writes the backup to a file that only its owner can read, and says what
// it holds. It replaces no file but an earlier backup of the same member.
func Save(ctx context.Context, source Source, target string) (content string, err error) {
	if _, err := os.Stat(target); err == nil && !isBackupOf(source.Card, target) {
		return "", read.Place{File: target}.Errorf("is not a backup of %s, and would be lost; choose another name", source.Card.Name)
	}
	file, err := store.Replace(target, 0o600)
	if err != nil {
		return "", read.Place{Field: "FILE"}.Errorf("cannot %v", err)
	}
	defer file.Discard()
	unlock, err := source.Lock()
	running := errors.Is(err, folder.ErrInUse)
	if err == nil {
		defer unlock()
	} else if !running {
		return "", err
	}
	archive := zip.NewWriter(file)
	if source.Identity.Role == protocol.Coordinator {
		content, err = source.addLedger(ctx, archive, running)
	} else {
		content, err = "the store of "+source.Card.Name, source.addStore(ctx, archive, running)
	}
	if err := errors.Join(err, source.addSettings(archive), archive.SetComment(label), archive.Close(), file.Chmod(0o600)); err != nil {
		return "", err
	}
	return content, file.Commit()
}

func isBackupOf(member folder.Card, path string) bool {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return false
	}
	defer archive.Close()
	var saved folder.Card
	content, err := fs.ReadFile(archive, folder.CardFile)
	return err == nil && archive.Comment == label && json.Unmarshal(content, &saved) == nil && saved.Fingerprint() == member.Fingerprint()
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
	names := []string{folder.IdentityFile, folder.CardFile, folder.ConfigFile, folder.TokenFile, folder.SecretFile}
	for _, card := range cards {
		names = append(names, path.Join(filepath.Base(s.RosterDir()), card.Name+".json"))
	}
	names = append(names, s.Extras...)
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		err = errors.Join(err, addFile(archive, name, s.Path(name)))
	}
	return err
}

func (s Source) addStore(ctx context.Context, archive *zip.Writer, running bool) error {
	if !running {
		return addFile(archive, folder.StoreFile, s.Path(folder.StoreFile))
	}
	if s.Address != "" {
		if err := s.Security.CheckURL("--address", s.Address); err != nil {
			return err
		}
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

func (s Source) addLedger(ctx context.Context, archive *zip.Writer, running bool) (content string, err error) {
	if _, err := os.Stat(s.Path(folder.LedgerCopyFile)); err == nil {
		return "", read.Place{File: s.Dir}.Errorf("has been restored but not started; start its coordinator first")
	}
	address := s.Address
	if address == "" && running {
		if address, err = s.Folder.Address(); err != nil {
			return "", err
		}
	}
	address = cmp.Or(address, s.OutsideLedger())
	if address == "" && !s.HasOwnLedger() {
		return "", read.Place{File: s.Dir}.Errorf("has no ledger yet; start its coordinator once, or give --address for the NATS server that has it")
	}
	ledger := "the ledger at " + cmp.Or(address, s.Path(folder.LedgerDir))
	conn, release, err := s.connect(address)
	if err != nil {
		return "", fmt.Errorf("cannot reach %s: %w", ledger, err)
	}
	defer release()
	entry, err := addEntry(archive, folder.LedgerCopyFile)
	if err != nil {
		return "", err
	}
	count, err := coordinator.Export(ctx, conn, entry)
	if err != nil {
		return "", fmt.Errorf("cannot read %s: %w", ledger, err)
	}
	return fmt.Sprintf("%s (records: %d)", ledger, count), nil
}

// connect reaches the ledger: through NATS, or with no address by opening its store here.
func (s Source) connect(address string) (conn *nats.Conn, release func(), err error) {
	stopServer := func() {}
	var via nats.Option
	if address != "" {
		via, err = s.Security.NATSOption(address)
	} else {
		var server *broker.Server
		if server, err = broker.Start(broker.Config{StoreDir: s.Path(folder.LedgerDir), Members: []folder.Card{s.Card}}); err == nil {
			via, stopServer = nats.InProcessServer(server), server.Close
		}
	}
	if err == nil {
		conn, err = broker.Connect(address, s.Identity, zerolog.Nop(), via, nats.RetryOnFailedConnect(false))
	}
	if err != nil {
		stopServer()
		return nil, nil, err
	}
	return conn, func() { conn.Close(); stopServer() }, nil
}

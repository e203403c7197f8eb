package backup

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// Restore makes a member's folder from a backup. It never writes over a file.
func Restore(from, dir string) (*folder.Folder, error) {
	place := read.Place{File: from}
	archive, err := zip.OpenReader(from)
	if err != nil {
		return nil, place.Errorf("cannot be read as a backup: %v", err)
	}
	defer archive.Close()
	keys := slices.IndexFunc(archive.File, func(f *zip.File) bool { return f.Name == folder.IdentityFile })
	if !isLabel(archive.Comment) || keys < 0 {
		return nil, place.Errorf("is not a backup in format 1 or 2, as \"jointlot backup\" writes")
	}
	if err := checkEmpty(dir); err != nil {
		return nil, err
	}
	// Everything is checked first, so that a damaged backup leaves nothing behind.
	for _, file := range archive.File {
		if err := copyOut(file, io.Discard); err != nil || !filepath.IsLocal(file.Name) {
			return nil, place.Errorf("is damaged at %q", file.Name)
		}
	}
	if err := store.MakePrivateDir(dir); err != nil {
		return nil, err
	}
	// The keys come last: a folder that has them is complete.
	for _, file := range append(slices.Delete(slices.Clone(archive.File), keys, keys+1), archive.File[keys]) {
		if err := extract(file, filepath.Join(dir, file.Name)); err != nil {
			return nil, err
		}
	}
	restored, err := folder.Open(dir)
	if err != nil {
		return nil, err
	}
	return restored, os.MkdirAll(restored.RosterDir(), 0o700)
}

// checkEmpty allows empty folders within, as a new disk or a mounted volume has them.
func checkEmpty(dir string) error {
	place := read.Place{File: dir}
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return place.Errorf("cannot be used as a folder: %v", errors.Unwrap(err))
	}
	for _, entry := range entries {
		if within, _ := os.ReadDir(filepath.Join(dir, entry.Name())); !entry.IsDir() || len(within) > 0 {
			return place.Errorf("holds %s already; restore into a new or empty folder, so that nothing is lost",
				entry.Name())
		}
	}
	return nil
}

func copyOut(file *zip.File, out io.Writer) error {
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	_, err = io.Copy(out, content)
	return err
}

func extract(file *zip.File, target string) error {
	const private fs.FileMode = 0o700
	if err := os.MkdirAll(filepath.Dir(target), private); err != nil {
		return err
	}
	out, err := store.Replace(target, 0o600)
	if err != nil {
		return err
	}
	defer out.Discard()
	if err := copyOut(file, out); err != nil {
		return err
	}
	return out.Commit()
}

// Advice tells the operator what a restored member trusts, and how to start it.
func Advice(member *folder.Folder) (string, error) {
	cards, err := folder.ReadCards(member.RosterDir())
	var others []string
	for _, card := range cards {
		if card.Name != member.Card.Name {
			others = append(others, card.Name)
		}
	}
	advice := fmt.Sprintf("Restored the %s %s.\n", member.Card.Role, member.Card.Name)
	if len(others) > 0 {
		advice += "It trusts " + strings.Join(others, ", ") +
			". Repeat any enrolment or revocation made since the backup.\n"
	}
	if member.Card.Role != protocol.Coordinator {
		advice += "Its API token and webhook secrets are those of the backup. Replace any that have changed since.\n"
	}
	holders, tokensErr := member.TokenNames()
	if len(holders) > 0 {
		advice += "It lets in the tokens of " + strings.Join(holders, ", ") + ". Revoke again any that you had.\n"
	}
	if member.Has(folder.HostedDir) {
		advice += "Its hosted coordinator is restored too, with the ledger of that time, and starts with it.\n"
	}
	advice += fmt.Sprintf("A backup has config.yaml, but no flags. Add its earlier ones to: jointlot %s --dir %s\n",
		member.Card.Role, member.Dir)
	if member.Card.Role == protocol.Coordinator {
		advice += "Its first start loads the ledger, so give --nats then if the ledger belongs on an outside server.\n"
	} else {
		advice += "Unless a flag or that file sets approval to manual, it will sign by itself.\n"
	}
	return advice, errors.Join(err, tokensErr)
}

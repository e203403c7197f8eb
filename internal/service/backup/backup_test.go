package backup

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/testnet"
)

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func newNetwork(t *testing.T) (hub, shop *folder.Folder, target string) {
	members := testnet.Must(folder.CreateNetwork(t.TempDir(), []string{"shop"}, []string{"mill"}, false))
	return members[0], members[1], filepath.Join(t.TempDir(), "backup.zip")
}

func save(t *testing.T, member *folder.Folder, target string) error {
	_, err := Save(t.Context(), Source{Folder: member}, target)
	return err
}

func TestARestoredFolderIsTheSame(t *testing.T) {
	_, shop, target := newNetwork(t)
	testnet.Must(0, os.WriteFile(shop.Path(folder.StoreFile), []byte("records"), 0o600))
	testnet.Must(shop.Revoke("mill"))
	testnet.Must(0, save(t, shop, target))
	restored := testnet.Must(Restore(target, t.TempDir()))
	count := 0
	testnet.Must(0, fs.WalkDir(os.DirFS(shop.Dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && name != "lock" {
			count++
			if !bytes.Equal(testnet.Must(os.ReadFile(shop.Path(name))),
				testnet.Must(os.ReadFile(restored.Path(name)))) {
				t.Errorf("%s differs", name)
			}
		}
		return err
	}))
	if count != 7 {
		t.Errorf("compared %d files", count)
	}
}

func TestABackupWithAStoreIsNotReplacedByOneWithout(t *testing.T) {
	_, shop, target := newNetwork(t)
	testnet.Must(0, os.WriteFile(shop.Path(folder.StoreFile), []byte("records"), 0o600))
	testnet.Must(0, save(t, shop, target))
	good := testnet.Must(os.ReadFile(target))
	testnet.Must(0, os.Remove(shop.Path(folder.StoreFile)))
	expectError(t, save(t, shop, target), "holds a store")
	left := testnet.Must(os.ReadDir(filepath.Dir(target)))
	if len(left) != 1 || !bytes.Equal(testnet.Must(os.ReadFile(target)), good) {
		t.Errorf("the refusal left %v", left)
	}
}

func writeZip(t *testing.T, comment string, files map[string]string) string {
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for name, text := range files {
		testnet.Must(io.WriteString(testnet.Must(archive.Create(name)), text))
	}
	path := filepath.Join(t.TempDir(), "made.zip")
	testnet.Must(0, errors.Join(archive.SetComment(comment), archive.Close(),
		os.WriteFile(path, content.Bytes(), 0o600)))
	return path
}

func TestALedgerReplacesOnlyABackupThatItContains(t *testing.T) {
	ledger := func(ids ...string) string {
		var lines strings.Builder
		for _, id := range ids {
			fmt.Fprintf(&lines, `{"format":1,"negotiation":{"id":%q,"buyer":"shop","vendor":"mill"}}`+"\n", id)
		}
		return writeZip(t, label, map[string]string{folder.LedgerCopyFile: lines.String()})
	}
	testnet.Must(0, checkNothingIsLost(ledger("a", "b", "a"), ledger("b", "a"))) // a record can be exported twice
	expectError(t, checkNothingIsLost(ledger("a", "b"), ledger()), "holds 2 negotiations")
	expectError(t, checkNothingIsLost(ledger("a", "b"), ledger("a", "c", "d")), "holds 1 negotiation ")
}

func TestALedgerDoesNotReplaceABackupOfALaterState(t *testing.T) {
	const (
		agreed  = `,"outcome":{"status":"agreed","ended_at":"2027-01-05T09:00:00Z"}`
		expired = `,"outcome":{"status":"expired","ended_at":"2027-01-06T09:00:00Z"}`
		raw     = `{"format":2,"raw":{"subject":"jointlot.ledger.shop.mill.a","data":"e30="}}` + "\n"
		part    = `{"format":2,"part":{"subject":"jointlot.sheets.shop.mill.a.buyer.00","data":"e30="}}` + "\n"
	)
	at := func(revision int, rest string) string {
		return fmt.Sprintf(`{"negotiation":{"id":"a","buyer":"shop","vendor":"mill","revision":%d%s}}`+"\n",
			revision, rest)
	}
	for name, c := range map[string]struct{ earlier, later, want string }{
		"it has gone on":             {at(1, "") + part, at(4, agreed), ""},
		"it went on during a backup": {at(4, agreed), at(3, "") + at(4, agreed), ""},
		"it can be read now":         {raw, at(1, ""), ""},
		"a newer release has it now": {at(1, ""), raw, ""},
		"a lower revision":           {at(1, "") + at(3, ""), at(2, ""), "later state of 1 negotiation"},
		"open again":                 {at(2, agreed), at(3, ""), "later state of 1 negotiation"},
		"expired after a restore":    {at(4, agreed), at(4, expired), "later state of 1 negotiation"},
		"an outcome is damaged":      {at(4, agreed), raw, "later state of 1 negotiation"},
		"the contract is gone":       {at(1, "") + at(1, `,"version":2`), at(1, ""), "1 negotiation that"},
		"the unreadable one is gone": {raw, at(1, `,"version":2`), "1 negotiation that"},
	} {
		t.Run(name, func(t *testing.T) {
			err := checkNothingIsLost(writeZip(t, label, map[string]string{folder.LedgerCopyFile: c.earlier}),
				writeZip(t, label, map[string]string{folder.LedgerCopyFile: c.later}))
			if c.want != "" {
				expectError(t, err, c.want)
			} else if err != nil {
				t.Error(err)
			}
		})
	}
}

func TestStoresAreComparedOnlyIfBothHaveAnID(t *testing.T) {
	with := func(id string) string {
		return writeZip(t, label, map[string]string{folder.StoreFile: "records", folder.StoreIDFile: id})
	}
	released := writeZip(t, label, map[string]string{folder.StoreFile: "records"})
	testnet.Must(0, errors.Join(checkNothingIsLost(released, with("a")), checkNothingIsLost(with("a"), with("a"))))
	expectError(t, checkNothingIsLost(with("a"), with("b")), "holds another store")
}

func TestACoordinatorThatHasNeverRunHasNothingToSave(t *testing.T) {
	hub, _, target := newNetwork(t)
	expectError(t, save(t, hub, target), "has no ledger yet")
	testnet.Must(0, os.WriteFile(hub.Path(folder.LedgerCopyFile), nil, 0o600))
	expectError(t, save(t, hub, target), "has been restored but not started")
}

func TestWhatIsNoSoundBackupLeavesNothingBehind(t *testing.T) {
	for want, path := range map[string]string{
		"is not a backup in format 1": writeZip(t, "jointlot backup 3", map[string]string{folder.IdentityFile: "{}"}),
		"is not a backup":             writeZip(t, label, map[string]string{"notes.txt": ""}),
		"../outside": writeZip(t, label,
			map[string]string{folder.IdentityFile: "{}", "../outside": ""}),
		"cannot be read as a backup": "backup_test.go",
	} {
		parent := t.TempDir()
		_, err := Restore(path, filepath.Join(parent, "new"))
		if expectError(t, err, want); len(testnet.Must(os.ReadDir(parent))) > 0 {
			t.Errorf("%s: something was written", want)
		}
	}
}

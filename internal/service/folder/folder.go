// Package folder manages the folder in which a member keeps its keys, its
// settings and the public cards of those it deals with.
package folder

import (
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/gofrs/flock"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// The files of a folder.
const (
	IdentityFile = "identity.json"
	CardFile     = "card.json"
	ConfigFile   = "config.yaml"
	TokenFile    = "api-token"
	SecretFile   = "webhook-secret"
	StoreFile    = "store.db"
	StoreIDFile  = "store-id"
	// LedgerCopyFile is a ledger from a backup, which the coordinator loads when it next starts.
	LedgerCopyFile = "ledger.jsonl"
	// StoreCopyFile is where a running sidecar puts a copy of its store for a backup.
	StoreCopyFile = "store.copy"
	addressFile   = "address"
	LedgerDir     = "ledger"
	MembersDir    = "members"
	RetiredDir    = "retired"
	LedgerIDFile  = "ledger-id"
	PartnersDir   = "partners"
)

const format = 1

// Folder is a member's folder.
type Folder struct {
	Dir      string
	Identity Identity
	Card     Card
}

type identityFile struct {
	Format int `json:"format"`
	Identity
}

type cardFile struct {
	Format int `json:"format"`
	Card
}

// Exists reports whether dir holds a member's keys.
func Exists(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, IdentityFile))
	return err == nil
}

// Create makes a member's folder with fresh keys. It never replaces keys.
func Create(dir, name string, role protocol.Role) (*Folder, error) {
	if Exists(dir) {
		return nil, read.Place{File: dir}.Errorf("holds keys already, which would be lost; choose another folder")
	}
	id, err := NewIdentity(name, role)
	if err != nil {
		return nil, err
	}
	f := &Folder{Dir: dir, Identity: id}
	if f.Card, err = id.Card(); err != nil {
		return nil, err
	}
	if err := errors.Join(store.MakePrivateDir(dir), os.MkdirAll(f.RosterDir(), 0o700)); err != nil {
		return nil, err
	}
	// A folder that has lost only its keys still has the card that its agreements need.
	if old, err := ReadCard(f.Path(CardFile)); err == nil && old.Name == name && old.Role == role {
		if _, err := f.keepRetired(old); err != nil {
			return nil, err
		}
	}
	failures := []error{writeJSON(f.Path(CardFile), cardFile{format, f.Card}, 0o644)}
	if role == protocol.Coordinator {
		failures = append(failures, writeJSON(cardPath(f.RosterDir(), name), cardFile{format, f.Card}, 0o644))
	} else {
		failures = append(failures,
			store.WriteFile(f.Path(TokenFile), []byte(rand.Text()+rand.Text()+"\n"), 0o600),
			store.WriteFile(f.Path(SecretFile), []byte(NewWebhookSecret()+"\n"), 0o600))
	}
	if _, err := os.Stat(f.Path(ConfigFile)); err != nil {
		failures = append(failures, store.WriteFile(f.Path(ConfigFile), []byte(sampleConfig(role)), 0o600))
	}
	if err := errors.Join(failures...); err != nil {
		return nil, err
	}
	// The keys come last: a folder that has them is complete.
	return f, writeJSON(f.Path(IdentityFile), identityFile{format, id}, 0o600)
}

// NewWebhookSecret returns a secret in the form of Standard Webhooks.
func NewWebhookSecret() string {
	secret := make([]byte, 32)
	_, _ = rand.Read(secret) // never fails
	return "whsec_" + base64.StdEncoding.EncodeToString(secret)
}

func sampleConfig(role protocol.Role) string {
	text := fmt.Sprintf("# Any flag of \"jointlot %s\" can be set here. A flag, and then a JOINTLOT_* variable, "+
		"comes first.\n", role)
	if role == protocol.Coordinator {
		return text + "# listen: 127.0.0.1:4222\n# http: 127.0.0.1:8080\n"
	}
	return text + "# nats: 127.0.0.1:4222\n# approval: manual\n# min-gain: 100\n" +
		"# webhook: [https://erp.example/hooks/jointlot]\n"
}

// Open reads a member's folder.
func Open(dir string) (*Folder, error) {
	if dir == "" {
		return nil, read.Place{Field: "--dir"}.Errorf("is missing; name a folder that \"jointlot init\" made")
	}
	f := &Folder{Dir: dir}
	if !Exists(dir) {
		return nil, read.Place{File: dir}.Errorf("has no %s; name a folder that \"jointlot init\" made for one member",
			IdentityFile)
	}
	content, err := f.Secret(IdentityFile)
	if err != nil {
		return nil, err
	}
	var stored identityFile
	place := read.Place{File: f.Path(IdentityFile)}
	if json.Unmarshal([]byte(content), &stored) != nil { // its error could quote a key
		return nil, place.Errorf("is damaged; restore it from a backup")
	}
	if stored.Format != format {
		return nil, newerFormat(place, stored.Format)
	}
	f.Identity = stored.Identity
	if f.Card, err = f.Identity.Card(); err == nil {
		err = f.Card.Validate()
	}
	if err != nil {
		return nil, place.Errorf("%v; restore it from a backup", err)
	}
	return f, nil
}

func newerFormat(place read.Place, found int) error {
	return place.Errorf("has format %d, and this jointlot reads format %d", found, format)
}

// Path returns the path of a file in the folder.
func (f *Folder) Path(name string) string { return filepath.Join(f.Dir, name) }

// Has reports whether the folder has a file.
func (f *Folder) Has(name string) bool {
	_, err := os.Stat(f.Path(name))
	return !errors.Is(err, fs.ErrNotExist)
}

// RosterDir is where the cards of a coordinator's members or a party's partners are.
func (f *Folder) RosterDir() string {
	if f.Identity.Role == protocol.Coordinator {
		return f.Path(MembersDir)
	}
	return f.Path(PartnersDir)
}

// Secret reads a file that only its owner may be able to read.
func (f *Folder) Secret(name string) (string, error) {
	path := f.Path(name)
	if info, err := os.Stat(path); err == nil && info.Mode().Perm()&0o077 != 0 && runtime.GOOS != "windows" {
		return "", read.Place{File: path}.Errorf("is a secret, but others can read it; run chmod 600 on it")
	}
	content, err := readText(path)
	return strings.TrimSpace(string(content)), err
}

// ErrInUse is returned for a folder on which another process runs.
var ErrInUse = errors.New("is in use by another jointlot process")

// Lock keeps a second process off the folder until unlock is called.
func (f *Folder) Lock() (unlock func(), err error) {
	lock := flock.New(f.Path("lock"))
	if locked, err := lock.TryLock(); err != nil {
		return nil, err
	} else if !locked {
		return nil, fmt.Errorf("%s %w", f.Dir, ErrInUse)
	}
	return func() { _ = lock.Unlock() }, nil // the lock goes with the process in any case
}

// NoteAddress tells other commands where the process on this folder can be reached, until forget is called.
func (f *Folder) NoteAddress(address string) (forget func(), err error) {
	path := f.Path(addressFile)
	// A stale note does no harm: nothing answers at it.
	return func() { _ = os.Remove(path) }, store.WriteFile(path, []byte(address+"\n"), 0o600)
}

// Address returns what the running process has noted.
func (f *Folder) Address() (string, error) {
	noted, err := os.ReadFile(f.Path(addressFile))
	if err != nil {
		return "", fmt.Errorf("nothing is running on %s; start it with \"jointlot %s --dir %[1]s\"",
			f.Dir, f.Identity.Role)
	}
	return strings.TrimSpace(string(noted)), nil
}

// readText copes with a file that went through a Windows editor or a mail.
func readText(path string) ([]byte, error) {
	const largest = 64 << 10
	file, err := read.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if file.Size > largest {
		return nil, read.Place{File: path}.Errorf("is far too large for a key, a card or an invitation")
	}
	text, err := file.AsText("")
	if err != nil {
		return nil, err
	}
	return io.ReadAll(text.Reader())
}

func writeJSON[T identityFile | cardFile | invitationFile | tokenFile](path string, content T, mode fs.FileMode) error {
	data, err := json.MarshalIndent(content, "", "  ")
	if err != nil {
		return err
	}
	return store.WriteFile(path, append(data, '\n'), mode)
}

package folder

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// TokensDir holds a file for each named token.
const TokensDir = "tokens"

// Right is what a token may do.
type Right string

// Each right includes those before it. Only the folder's api-token may operate.
const (
	MayRead    Right = "read"
	MayApprove Right = "approve"
	MayOperate Right = "operate"
)

// Includes reports whether the right is enough for what needs another.
func (r Right) Includes(needed Right) bool {
	return r == needed || r == MayOperate || r == MayApprove && needed == MayRead
}

// Holder is whom a token stands for.
type Holder struct {
	Name  string `json:"name"`
	Right Right  `json:"right" enum:"read,approve,operate"`
}

// tokenFile has a plain hash, since a token is too random to be guessed from it.
type tokenFile struct {
	Format int    `json:"format"`
	Right  Right  `json:"right"`
	SHA256 string `json:"sha256"`
}

// ErrUnknownToken is returned for a token that was never added, or has been revoked.
var ErrUnknownToken = errors.New("the token is not known")

func tokenPath(name string) string { return path.Join(TokensDir, name+".json") }

func hashToken(token string) string {
	hash := sha256.Sum256([]byte(token))
	return hex.EncodeToString(hash[:])
}

func (f *Folder) checkTokenName(name string) error {
	place := read.Place{Field: "NAME"}
	if f.Identity.Role == protocol.Coordinator {
		return read.Place{File: f.Dir}.Errorf("is a coordinator's folder; tokens are for a buyer's or a vendor's")
	}
	if name == TokenFile {
		return place.Errorf("%s is the folder's own token; to change it, edit that file and restart", name)
	}
	if err := protocol.CheckName(name); err != nil {
		return place.Errorf("%v", err)
	}
	return nil
}

// AddToken makes a token and returns it. It cannot be had again, since the folder keeps only its hash.
func (f *Folder) AddToken(holder Holder) (string, error) {
	if err := f.checkTokenName(holder.Name); err != nil {
		return "", err
	}
	if f.Has(tokenPath(holder.Name)) {
		return "", read.Place{Field: "NAME"}.Errorf("%s has a token already; revoke that first", holder.Name)
	}
	if err := store.MakePrivateDir(f.Path(TokensDir)); err != nil {
		return "", err
	}
	token := holder.Name + "." + rand.Text() + rand.Text() // the name leads to its file
	return token, writeJSON(f.Path(tokenPath(holder.Name)), tokenFile{format, holder.Right, hashToken(token)}, 0o600)
}

// RevokeToken removes a token.
func (f *Folder) RevokeToken(name string) error {
	if err := f.checkTokenName(name); err != nil {
		return err
	}
	err := os.Remove(f.Path(tokenPath(name)))
	if errors.Is(err, fs.ErrNotExist) {
		return read.Place{Field: "NAME"}.Errorf("%s has no token; \"jointlot tokens list\" shows who has", name)
	}
	return err
}

// HolderOf reads the token's file afresh, so that a change counts at once.
// Any error but [ErrUnknownToken] says what is wrong with that file.
func (f *Folder) HolderOf(token string) (Holder, error) {
	name, _, _ := strings.Cut(token, ".")
	if f.checkTokenName(name) != nil || !f.Has(tokenPath(name)) {
		return Holder{}, ErrUnknownToken
	}
	stored, err := f.readToken(name)
	if err != nil {
		return Holder{}, err
	}
	if subtle.ConstantTimeCompare([]byte(stored.SHA256), []byte(hashToken(token))) == 0 {
		return Holder{}, ErrUnknownToken
	}
	return Holder{name, stored.Right}, nil
}

func (f *Folder) readToken(name string) (stored tokenFile, err error) {
	place := read.Place{File: f.Path(tokenPath(name))}
	content, err := readText(place.File)
	switch {
	case err != nil:
		return stored, err
	case json.Unmarshal(content, &stored) == nil && stored.Format > format:
		return stored, newerFormat(place, stored.Format)
	case stored.Format != format || stored.Right != MayRead && stored.Right != MayApprove:
		return stored, place.Errorf("is damaged; revoke the token, and add it again")
	}
	return stored, nil
}

// TokenNames lists the named tokens in order, damaged ones too.
func (f *Folder) TokenNames() (names []string, err error) {
	entries, err := os.ReadDir(f.Path(TokensDir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, entry := range entries {
		if name, isJSON := strings.CutSuffix(entry.Name(), ".json"); isJSON && f.checkTokenName(name) == nil {
			names = append(names, name)
		}
	}
	return names, err
}

// TokenFiles lists the named tokens' files, by their paths within the folder.
func (f *Folder) TokenFiles() ([]string, error) {
	names, err := f.TokenNames()
	for i, name := range names {
		names[i] = tokenPath(name)
	}
	return names, err
}

// Holders lists who has a named token. The error names the files that it had to leave out.
func (f *Folder) Holders() (holders []Holder, err error) {
	names, err := f.TokenNames()
	for _, name := range names {
		stored, problem := f.readToken(name)
		if err = errors.Join(err, problem); problem == nil {
			holders = append(holders, Holder{name, stored.Right})
		}
	}
	return holders, err
}

package store

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Replacement is the new content of a file, which takes its place whole or not at all.
// End it with Commit, and defer Discard.
type Replacement struct {
	*os.File
	target string
}

// Replace starts a replacement for the file at path. A file that exists keeps its
// permissions; a new one gets mode, less the umask.
func Replace(path string, mode fs.FileMode) (*Replacement, error) {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	private := mode&0o077 == 0
	existing, err := os.Stat(path)
	if err == nil && !existing.Mode().IsRegular() {
		return nil, &fs.PathError{Op: "replace", Path: path, Err: errors.New("it is not an ordinary file")}
	}
	exists := err == nil
	if exists {
		mode = existing.Mode().Perm()
	}
	temp, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".jointlot-"+rand.Text()),
		os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, &fs.PathError{Op: "write", Path: path, Err: errors.Unwrap(err)}
	}
	f := &Replacement{File: temp, target: path}
	if exists && !private {
		_ = temp.Chmod(mode) // undoes the umask, where the file system has permissions
	}
	if private {
		if err := restrict(temp.Name()); err != nil {
			f.Discard()
			return nil, &fs.PathError{Op: "protect", Path: path, Err: err}
		}
	}
	return f, nil
}

// Commit puts the new content in place.
func (f *Replacement) Commit() error {
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return err
	}
	if err := os.Rename(f.Name(), f.target); err != nil {
		return err
	}
	if dir, err := os.Open(filepath.Dir(f.target)); err == nil {
		_ = dir.Sync() // Windows cannot sync a folder, and the rename has happened either way
		return dir.Close()
	}
	return nil
}

// Discard drops the new content, unless it has been committed.
func (f *Replacement) Discard() {
	// Both fail after a commit, as they should.
	_ = f.Close()
	_ = os.Remove(f.Name())
}

// WriteFile replaces the file at path with data.
func WriteFile(path string, data []byte, mode fs.FileMode) error {
	f, err := Replace(path, mode)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := f.Write(data); err != nil {
		return err
	}
	return f.Commit()
}

// MakePrivateDir makes a folder, or takes one that exists, and closes it to all but its owner.
func MakePrivateDir(dir string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return errors.Join(os.Chmod(dir, 0o700), restrict(dir))
}

// SameVersion reports whether two looks at a path found it unchanged.
func SameVersion(a, b fs.FileInfo) bool {
	return a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && a.Mode() == b.Mode()
}

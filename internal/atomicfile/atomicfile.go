// Package atomicfile replaces a file whole or not at all, on every platform.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// File is a replacement that is being written. End it with Commit, and defer Discard.
type File struct {
	*os.File
	target string
}

// Create starts a replacement for the file at path. A file that exists keeps its
// permissions; a new one gets mode, less the umask.
func Create(path string, mode fs.FileMode) (*File, error) {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	existing, err := os.Stat(path)
	if err == nil && !existing.Mode().IsRegular() {
		return nil, &fs.PathError{Op: "replace", Path: path, Err: errors.New("it is not an ordinary file")}
	}
	if err == nil {
		mode = existing.Mode().Perm()
	}
	temp, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".jointlot-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, &fs.PathError{Op: "write", Path: path, Err: errors.Unwrap(err)}
	}
	return &File{File: temp, target: path}, nil
}

// Commit puts the new content in place.
func (f *File) Commit() error {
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
func (f *File) Discard() {
	// Both fail after a commit, as they should.
	_ = f.Close()
	_ = os.Remove(f.Name())
}

// Write replaces the file at path with data.
func Write(path string, data []byte, mode fs.FileMode) error {
	f, err := Create(path, mode)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := f.Write(data); err != nil {
		return err
	}
	return f.Commit()
}

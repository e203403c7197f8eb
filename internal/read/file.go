package read

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
)

// maxFileBytes is the size of the largest file that is read: about five million items.
const maxFileBytes = 512 << 20

// File is an input that can be read more than once.
type File struct {
	Name string
	Size int64

	content io.ReaderAt
	closer  io.Closer
}

// Open opens the file at path, or standard input for "-".
func Open(path string) (*File, error) {
	if path == "-" {
		return readStream("standard input", os.Stdin)
	}
	place := Place{File: path}
	f, err := os.Open(path)
	if err != nil {
		return nil, place.Errorf("cannot be opened: %v", cause(err))
	}
	info, err := f.Stat()
	if err == nil && info.Mode().IsRegular() && info.Size() <= maxFileBytes {
		return &File{Name: path, Size: info.Size(), content: f, closer: f}, nil
	}
	defer f.Close()
	switch {
	case err != nil:
		return nil, place.Errorf("cannot be read: %v", cause(err))
	case info.IsDir():
		return nil, place.Errorf("is a folder; name a file in it")
	case info.Mode().IsRegular():
		return nil, tooLarge(path)
	}
	return readStream(path, f)
}

func readStream(name string, stream io.Reader) (*File, error) {
	data, err := io.ReadAll(io.LimitReader(stream, maxFileBytes+1))
	if err != nil {
		return nil, Place{File: name}.Errorf("cannot be read: %v", cause(err))
	}
	if len(data) > maxFileBytes {
		return nil, tooLarge(name)
	}
	return FromBytes(name, data), nil
}

func tooLarge(name string) error {
	return Place{File: name}.Errorf("is larger than the limit of %d MiB; split it", maxFileBytes>>20)
}

func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// FromBytes returns a file with the given content.
func FromBytes(name string, data []byte) *File {
	return &File{Name: name, Size: int64(len(data)), content: bytes.NewReader(data)}
}

// Bytes returns a new reader of the file as it is stored.
func (f *File) Bytes() *io.SectionReader { return io.NewSectionReader(f.content, 0, f.Size) }

// Head returns up to the first n bytes.
func (f *File) Head(n int) []byte {
	head := make([]byte, n)
	n, _ = io.ReadFull(f.Bytes(), head) // an unreadable file fails again, with a message, when it is read whole
	return head[:n]
}

// Close releases the file.
func (f *File) Close() {
	if f.closer != nil {
		_ = f.closer.Close() // nothing was written
	}
}

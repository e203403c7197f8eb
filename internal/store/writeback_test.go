package store

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestALongFileIsCommittedWholeOrNotAtAll(t *testing.T) {
	content := bytes.Repeat([]byte("a,row\n"), 3<<20)
	for _, earlierSync := range []error{nil, errors.New("the disk failed")} {
		path := filepath.Join(t.TempDir(), "out.csv")
		file, err := Replace(path, 0o600)
		if err != nil {
			t.Fatal(err)
		}
		w := &WriteBack{Replacement: file, err: earlierSync}
		for part := range slices.Chunk(content, 64<<10) {
			if _, err := w.Write(part); err != nil {
				t.Fatal(err)
			}
		}
		err = w.Commit()
		w.Discard()
		written, _ := os.ReadFile(path)
		if !errors.Is(err, earlierSync) || bytes.Equal(written, content) != (earlierSync == nil) {
			t.Errorf("after %v: %v, with %d bytes in place", earlierSync, err, len(written))
		}
	}
}

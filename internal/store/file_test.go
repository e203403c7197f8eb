//go:build unix

package store

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestAReplacedFileKeepsItsPermissionsWhateverTheUmask(t *testing.T) {
	path := filepath.Join(t.TempDir(), "shared.csv")
	err := errors.Join(os.WriteFile(path, nil, 0o600), os.Chmod(path, 0o666), WriteFile(path, []byte("new"), 0o644))
	if info, statErr := os.Stat(path); err != nil || statErr != nil || info.Mode().Perm() != 0o666 {
		t.Errorf("%v, %v, %v", info, err, statErr)
	}
}

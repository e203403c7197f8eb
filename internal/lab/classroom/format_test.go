package classroom

import (
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
)

// The fixture must never be remade. In it, one of two students has accepted.
func TestAStoreOfFormat1Opens(t *testing.T) {
	dir, packed := t.TempDir(), testnet.Must(os.Open("testdata/format-1.db.gz"))
	defer packed.Close()
	testnet.Must(0, os.WriteFile(filepath.Join(dir, "lab.db"),
		testnet.Must(io.ReadAll(testnet.Must(gzip.NewReader(packed)))), 0o600))
	s := testnet.Must(Open(dir))
	defer s.Close()
	room := testnet.Must(s.Find("372R3S"))
	student := testnet.Must(room.Student("5MPTGP3CTTVZ4EB7NLQDMN74E6"))
	if !room.isHost("BU3SKAZIUN7ZVFHJGAPOKXW2A7") || student.Name != "Zoë" || student.Partner != "Second" ||
		student.View.SignedBy != student.Role || student.View.Offer()[0].SidePayment != 761 {
		t.Errorf("got %+v with %+v", student, student.View)
	}
}

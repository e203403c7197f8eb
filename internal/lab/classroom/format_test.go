package classroom

import (
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// openFixture opens a copy of a stored lab, on the day that one of its rooms was opened.
func openFixture(t *testing.T, path, code string) *Room {
	dir, packed := t.TempDir(), testnet.Must(os.Open(path))
	defer packed.Close()
	testnet.Must(0, os.WriteFile(filepath.Join(dir, "lab.db"),
		testnet.Must(io.ReadAll(testnet.Must(gzip.NewReader(packed)))), 0o600))
	s := testnet.Must(Open(dir))
	t.Cleanup(func() { s.Close() })
	room := testnet.Must(s.Find(code))
	s.now = func() time.Time { return room.created.Add(time.Minute) }
	return room
}

// The fixture must never be remade. In it, one of two students has accepted.
func TestAStoreOfFormat1Opens(t *testing.T) {
	room := openFixture(t, "testdata/format-1.db.gz", "372R3S")
	student := testnet.Must(room.Student("5MPTGP3CTTVZ4EB7NLQDMN74E6"))
	if !room.isHost("BU3SKAZIUN7ZVFHJGAPOKXW2A7") || student.Name != "Zoë" || student.Partner != "Second" ||
		student.View.SignedBy != student.Role || student.View.Offer()[0].SidePayment != 761 {
		t.Errorf("got %+v with %+v", student, student.View)
	}
}

// An earlier bot made the stored offers. They stand, whatever the present one would have done.
func TestAGameOfFormat1AgainstTheBotGoesOn(t *testing.T) {
	const host, ada = "SSEGTIIU5ZE3FFYZU6BBTDU5VO", "MB2A46OWR44JN6RZNZHDIALLUT"
	room := openFixture(t, "testdata/format-1-bot.db.gz", "SD2HD3")
	stored := testnet.Must(room.Student(ada)).View
	if stored.Round() != 4 || len(stored.Offer()) != 8 {
		t.Fatalf("got %+v", stored)
	}
	testnet.Must(0, room.Move(ada, counter(4, 380, 1300)))
	testnet.Must(0, room.Reveal(host))
	testnet.Must(0, room.NextRound(host, Plan{Direct, SwapRoles, 10, 5}))
	rounds := new(testnet.Must(room.Overview(host))).Rounds()
	g := rounds[0].Games[0]
	if !reflect.DeepEqual(g.State.Rounds[:5], stored.Rounds) || len(g.Log) != 6 || !g.Log[3].At.IsZero() ||
		!g.Log[3].Bot || g.Log[4].At.IsZero() || rounds[1].Games[0].Vendor != "Ada" {
		t.Errorf("got %+v", g)
	}
}

func TestAStoreOfFormat3Opens(t *testing.T) {
	const host, grace = "T5AUBM5RXFGESMALZCHHZSJXVB", "6BHTL674K7SJEZMCTEG3PCC6OJ"
	room := openFixture(t, "testdata/format-3/lab.db.gz", "P46FTH")
	o := testnet.Must(room.Overview(host))
	rounds := o.Rounds()
	lied, left, late := rounds[0].Games[0], rounds[1].Games[0], rounds[1].Games[1]
	if !o.Clock.Paused || rounds[1].Pairing != SwapRoles || lied.Kind != Reports ||
		lied.Reported["setup_cost"] != 350 ||
		lied.Result.SidePayment != 59923 || lied.Log[0].At.Format(time.StampMilli) != "Dec 24 17:35:15.248" {
		t.Errorf("got %+v and %+v", o.Clock, lied)
	}
	if left.Vendor != "Ada, then the bot (menu)" || len(left.State.Rounds[1].Terms) != 2 ||
		left.Result.Input.Vendor.SetupCost != 453 || late.Result.Input.Vendor.SetupCost != 587 {
		t.Errorf("got %+v and %+v", left, late)
	}
	testnet.Must(0, room.Pause(host, false))
	offer := left.State.Rounds[2].Terms[2:3]
	testnet.Must(0, room.Move(grace, Move{protocol.TypeAccept, 2, offer}))
	if view := testnet.Must(room.Student(grace)).View; view.Outcome.Agreement.SidePayment != 39070 {
		t.Errorf("got %+v", view.Outcome)
	}
}

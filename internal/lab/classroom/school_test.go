package classroom

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func openSchool(t *testing.T) (*School, Settings) {
	s := testnet.Must(Open(t.TempDir()))
	s.db.NoSync = true
	t.Cleanup(func() { s.Close() })
	return s, Settings{
		Scenario: Scenario{*testnet.Sheet(protocol.Buyer).Buyer, *testnet.Sheet(protocol.Vendor).Vendor},
		Kind:     Direct, Offers: 10, Minutes: 5, Bot: "linear",
	}
}

func TestTimeEndsGamesButOnlyTheTeacherReveals(t *testing.T) {
	s, settings := openSchool(t)
	room, host, _ := s.OpenRoom(settings)
	early := testnet.Must(room.Join("Early"))
	testnet.Must(0, room.Start(host))
	late := testnet.Must(room.Student(testnet.Must(room.Join("Late"))))
	if !strings.HasPrefix(late.Partner, "the bot") || late.View.Turn != late.Role {
		t.Errorf("a latecomer got %+v", late)
	}
	testnet.Must(0, s.tick(time.Now().Add(6*time.Minute)))
	student := testnet.Must(room.Student(early))
	if student.View.Status != protocol.StatusExpired || student.Debrief != nil {
		t.Errorf("got %+v", student)
	}
	testnet.Must(0, s.tick(time.Now().AddDate(0, 0, KeepDays+1)))
	if _, err := s.Find(room.Code); !errors.Is(err, ErrNoRoom) || pairRecords.Size(s.db) > 0 {
		t.Errorf("an old room is still there: %v", err)
	}
}

func TestLimits(t *testing.T) {
	s, settings := openSchool(t)
	room, _, _ := s.OpenRoom(settings)
	for i := range MaxSeats + 1 {
		if _, err := room.Join(fmt.Sprint(i)); (err != nil) != (i == MaxSeats) {
			t.Fatalf("seat %d: %v", i, err)
		}
	}
	for i := 1; i <= maxRooms; i++ {
		if _, _, err := s.OpenRoom(settings); (err != nil) != (i == maxRooms) {
			t.Fatalf("room %d: %v", i, err)
		}
	}
	oldest, _, _ := s.StartSolo(settings, protocol.Buyer)
	for range maxSoloGames {
		_, _, err := s.StartSolo(settings, protocol.Buyer)
		testnet.Must(0, err)
	}
	if _, err := s.Find(oldest.Code); err == nil || len(s.rooms) != maxRooms+maxSoloGames {
		t.Errorf("there are %d rooms and games", len(s.rooms))
	}
}

package classroom

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// class is a started room, with a clock that the test moves.
type class struct {
	*Room
	school  *School
	host    string
	secrets []string
	clock   time.Time
}

func startClass(t *testing.T, kind Kind, students int) *class {
	s, settings := openSchool(t)
	c := &class{school: s, clock: time.Now()}
	s.now, settings.Kind = func() time.Time { return c.clock }, kind
	c.Room, c.host, _ = s.OpenRoom(settings)
	for i := range students {
		c.secrets = append(c.secrets, testnet.Must(c.Join(fmt.Sprint("Student ", i))))
	}
	testnet.Must(0, c.Start(c.host))
	return c
}

func (c *class) wait(d time.Duration) {
	c.clock = c.clock.Add(d)
	testnet.Must(0, c.school.tick(c.clock))
}

func (c *class) see(secret string) Student { return testnet.Must(c.Student(secret)) }

// in returns the secret of a student in a role.
func (c *class) in(role protocol.Role) string {
	return c.secrets[slices.IndexFunc(c.secrets, func(secret string) bool { return c.see(secret).Role == role })]
}

func (c *class) next(pairing Pairing) {
	testnet.Must(0, c.Reveal(c.host))
	testnet.Must(0, c.NextRound(c.host, Plan{Direct, pairing, 10, 5}))
}

func counter(answered int, size float64, payment solver.Cents) Move {
	return Move{protocol.TypeCounter, answered, []protocol.Terms{{ShipmentSize: size, SidePayment: 100 * payment}}}
}

func TestAPauseStopsTheClockAndMoreTimeTakesGamesUpAgain(t *testing.T) {
	c := startClass(t, Direct, 2)
	buyer := c.in(protocol.Buyer)
	c.wait(time.Minute)
	for range 2 { // a double click
		testnet.Must(0, c.Pause(c.host, true))
		c.wait(time.Hour)
	}
	if err := c.Move(buyer, counter(0, 300, 5000)); err == nil || c.see(buyer).Clock != (Clock{4 * time.Minute, true}) {
		t.Errorf("in a pause: %v, %+v", err, c.see(buyer).Clock)
	}
	testnet.Must(0, c.Pause(c.host, false))
	c.wait(3 * time.Minute)
	testnet.Must(0, c.Move(buyer, counter(0, 300, 5000)))
	c.wait(10 * time.Minute)
	if outcome := c.see(buyer).View.Outcome; outcome == nil || outcome.Reason != timeRanOut {
		t.Fatalf("got %+v", outcome)
	}
	testnet.Must(0, c.Extend(c.host))
	testnet.Must(0, c.Move(c.in(protocol.Vendor), counter(1, 300, 0)))
	if left := c.see(buyer).Clock.Left; left != extension {
		t.Errorf("%v is left", left)
	}
	testnet.Must(0, c.Reveal(c.host))
	if reason := c.see(buyer).View.Outcome.Reason; !strings.Contains(reason, "teacher") || c.Extend(c.host) == nil {
		t.Errorf("a game that was ended early says %q, or could go on after its debrief", reason)
	}
}

func TestFurtherRoundsHaveNewCostsAndOtherRolesOrPartners(t *testing.T) {
	c := startClass(t, Direct, 21)
	var before []Student
	for _, secret := range c.secrets {
		before = append(before, c.see(secret))
	}
	c.next(SwapRoles)
	for i, secret := range c.secrets {
		now := c.see(secret)
		if now.Role != before[i].Role.Other() || now.Partner != before[i].Partner || now.Debrief != nil ||
			reflect.DeepEqual(now.Seat.Sheet, c.record.Settings.item().Sheet(now.Role)) {
			t.Errorf("%+v became %+v", before[i], now)
		}
	}
	met := map[[2]string]bool{}
	for range 5 {
		for _, secret := range c.secrets {
			s := c.see(secret)
			if met[[2]string{s.Name, s.Partner}] {
				t.Errorf("%s meets %s again in round %d", s.Name, s.Partner, s.Round)
			}
			met[[2]string{s.Name, s.Partner}] = true
		}
		c.next(NewPairs)
	}
	late := c.see(testnet.Must(c.Join("Late")))
	if reflect.DeepEqual(late.Seat.Sheet, c.see(c.in(late.Role)).Seat.Sheet) {
		t.Error("joining a second time shows the costs of the round")
	}
}

func TestTheBotTakesOverFromADropout(t *testing.T) {
	for _, kind := range []Kind{Direct, Mediated, Reports} {
		c := startClass(t, kind, 2)
		buyer, vendor := c.in(protocol.Buyer), c.in(protocol.Vendor)
		if sheet := c.see(vendor).Seat.Sheet; kind == Reports {
			truth := map[items.Field]float64{}
			for _, field := range Reportable(sheet) {
				truth[field] = field.In(sheet)
			}
			testnet.Must(0, c.Report(vendor, truth))
		}
		changed := c.see(vendor).Changed
		testnet.Must(0, c.Remove(c.host, c.see(buyer).Name))
		<-changed
		if _, err := c.Student(buyer); !errors.Is(err, ErrNotYours) || c.see(vendor).View.Turn != protocol.Vendor {
			t.Errorf("%s: %v, %+v", kind, err, c.see(vendor).View)
		}
		c.next(SwapRoles)
		rounds := new(testnet.Must(c.Overview(c.host))).Rounds()
		if !rounds[0].Games[0].WithBot || !strings.HasPrefix(c.see(vendor).Partner, "the bot") {
			t.Errorf("%s: got %+v", kind, rounds)
		}
	}
}

func TestOfMovesThatArriveTogetherOneCountsForEachTurn(t *testing.T) {
	c := startClass(t, Direct, 40)
	var (
		all  sync.WaitGroup
		made atomic.Int32
	)
	clicks := slices.Repeat(c.secrets, 3)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(clicks), func(i, j int) { clicks[i], clicks[j] = clicks[j], clicks[i] })
	for _, secret := range clicks {
		all.Go(func() {
			if err := c.Move(secret, counter(0, 300, 5000)); err == nil {
				made.Add(1)
			} else if !errors.Is(err, errMovedOn) {
				t.Error(err)
			}
		})
	}
	all.Wait()
	for number := range 20 {
		if stored, _, err := pairRecords.Read(c.db, c.pairKey(number)); len(stored.Log) != 1 || made.Load() != 20 {
			t.Fatalf("%d moves were made, and pair %d has %+v: %v", made.Load(), number, stored.Log, err)
		}
	}
	// What cannot be stored is not made.
	testnet.Must(0, c.school.Close())
	vendor := c.in(protocol.Vendor)
	if err := c.Move(vendor, counter(1, 300, 0)); err == nil || c.see(vendor).View.Round() != 1 {
		t.Errorf("got %v", err)
	}
}

func TestPairsThatStayKeepTheirNumbers(t *testing.T) {
	c := startClass(t, Direct, 21)
	overview := func() *Overview { return new(testnet.Must(c.Overview(c.host))) }
	numbers := func() map[string]int {
		of := map[string]int{}
		for _, p := range overview().Pairs {
			of[p.Sides[0].Name], of[p.Sides[1].Name] = p.Number, p.Number
		}
		return of
	}
	before, odd := numbers(), overview().BotAgain()
	for range 2 {
		if c.next(SwapRoles); !reflect.DeepEqual(numbers(), before) || overview().BotAgain() != odd || odd == "" {
			t.Fatalf("%v became %v, and the bot's partner %q became %q", before, numbers(), odd, overview().BotAgain())
		}
	}
	// When the first pair leaves, only the last gets another number.
	testnet.Must(0, c.Reveal(c.host))
	for _, side := range overview().Pairs[0].Sides {
		testnet.Must(0, c.Remove(c.host, side.Name))
	}
	c.next(SwapRoles)
	for name, number := range numbers() {
		if number != before[name] && before[name] != 11 {
			t.Errorf("%s was in pair %d, and is in pair %d", name, before[name], number)
		}
	}
}

//go:build unix

package e2e

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"fmt"
	"html"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/testnet"
)

// class is a room with students who have no screens.
type class struct {
	teacher    *visitor
	room, game string
	students   []*visitor
}

func newClass(t testing.TB, url, settings string, students int) *class {
	c := &class{teacher: newVisitor(t, url)}
	code := c.teacher.openRoom(settings)
	c.room, c.game = "/room/"+code, "/game/"+code
	for i := range students {
		c.students = append(c.students, newVisitor(t, url))
		c.students[i].post(200, "/join", fmt.Sprintf("code=%s&name=Student+%d", code, i))
	}
	c.teacher.post(200, c.room, "action=start")
	return c
}

// pair returns the two students who play each other, in a class that has one such pair.
func (c *class) pair() (buyer, vendor *visitor) {
	for _, s := range c.students {
		switch page := s.get(200, c.game); {
		case strings.Contains(find(`id="partner">(.*)`, page), "the bot"):
		case find(`id="role">(\w+)`, page) == "buyer":
			buyer = s
		default:
			vendor = s
		}
	}
	return buyer, vendor
}

// export returns a CSV's rows of games between students, by column.
func (c *class) export(name string) (rows []map[string]string) {
	lines := testnet.Must(csv.NewReader(strings.NewReader(c.teacher.get(200, c.room+"/"+name))).ReadAll())
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, column := range lines[0] {
			row[column] = line[i]
		}
		if row["with_bot"] == "false" {
			rows = append(rows, row)
		}
	}
	return rows
}

func wordsOf(page string) string {
	text := regexp.MustCompile(`(?s)<svg.*?</svg>|<[^>]*>`).ReplaceAllString(page, " ")
	return strings.Join(strings.Fields(html.UnescapeString(text)), " ")
}

func TestMenusAreSentAndEveryOfferIsExported(t *testing.T) {
	t.Parallel()
	_, url := newNetwork(t).lab()
	c, began := newClass(t, url, "", 3), time.Now().Add(-time.Minute)
	buyer, vendor := c.pair()
	const first = "move=counter&round=0&size=300&payment=2000"
	for rest, refusal := range map[string]string{
		"&size=300&payment=900":                  "Package 2: Give each package a size of its own",
		"&size=&payment=&size=400&payment=":      "Package 3: Give a payment",
		"&size=400&payment=1":                    "worse than no deal",
		"&class_round=2":                         "a new round has begun",
		"&size=400&payment=900&size=x&payment=9": "Package 3: Give a shipment size",
	} {
		expectAll(t, buyer.post(422, c.game, first+rest), refusal, `value="2000"`)
	}
	sent := buyer.post(200, c.game, first+"&size=400&payment=2500&size=&payment=")
	expectAll(t, sent, "300 for 2,000.00; 400 for 2,500.00.</p>", `<p class="private">Only you see this: Your gain`)
	if page := vendor.get(200, c.game); strings.Count(page, `class="loss"`) != 2 || strings.Contains(page, `"best"`) {
		t.Error("a menu of two losses is not marked as such")
	}
	vendor.post(200, c.game, "move=counter&round=1&size=380&payment=700&size=250&payment=300")
	expectAll(t, buyer.get(200, c.game), `<tr class="best"><td class="n">380`)
	buyer.post(200, c.game, "move=accept&round=2&package=1")

	// The odd student's game has no deal, and would halve the averages.
	c.teacher.get(404, c.room+"/round/1")
	debrief := wordsOf(c.teacher.post(200, c.room, "action=reveal"))
	expectAll(t, debrief, "Pairs of students with a deal 100.0%", "leaves out 1 game with the bot",
		"Each pair's offers")
	expectAll(t, c.teacher.get(200, c.room+"/results.csv"), "the teacher ended the round early",
		"pair,buyer,vendor,status,rounds,shipment_size,side_payment,buyer_gain,vendor_gain,left_on_table,efficiency,")
	var got []string
	rows, game := c.export("offers.csv"), c.export("results.csv")[0]
	for _, row := range rows {
		got = append(got, strings.Join([]string{
			row["by"], row["move"], row["offer"], row["package"], row["shipment_size"], row["side_payment"],
		}, " "))
		if at, err := time.Parse(time.RFC3339, row["at"]); err != nil || at.Before(began) ||
			row["setup_cost"] != "417.25" || row["order_cost"] != "51.75" {
			t.Errorf("a row lacks its time or the scenario: %v", row)
		}
	}
	if want := []string{
		"buyer offer 1 1 300 2000", "buyer offer 1 2 400 2500", "vendor offer 2 1 380 700", "vendor offer 2 2 250 300",
		"buyer accept 2 2 250 300",
	}; !slices.Equal(got, want) || rows[4]["buyer_gain"] != game["buyer_gain"] {
		t.Errorf("got %q, and the game %v", got, game)
	}
}

func TestNoRoundShowsThePartnersCostsBeforeItsDebrief(t *testing.T) {
	t.Parallel()
	_, url := newNetwork(t).lab()
	c := newClass(t, url, "&protocol=reports", 2)
	buyer, vendor := c.pair()
	const buyerReport = "move=report&shipment_cost=25&buyer_holding_cost=5&backorder_cost=15&order_cost="
	expectAll(t, buyer.post(422, c.game, buyerReport+"9000"), "nobody would believe that order cost")
	expectAll(t, buyer.post(422, c.game, buyerReport+"lots"), "Order cost: give a number")
	expectAll(t, vendor.post(200, c.game, "move=report&setup_cost=333.33&vendor_holding_cost=4"), "partner's report")
	vendor.post(422, c.game, "move=report&setup_cost=300&vendor_holding_cost=4")
	vendor.post(422, c.game, "move=reject&round=-1")
	vendor.get(404, c.game+"/value?size=300")
	expectAll(t, buyer.post(200, c.game, buyerReport+"51.75"), "Take it or leave it")
	buyer.post(422, c.game, "move=counter&round=0&payment=900")
	buyer.post(200, c.game, "move=accept&round=0&package=0")
	expectAll(t, vendor.post(200, c.game, "move=accept&round=0&package=0"), "Deal: ")
	buyer.listen(c.game, "Deal: ")
	for v, secret := range map[*visitor]string{buyer: `417\.25|333\.33|Setup cost`, vendor: `51\.75|Order cost`} {
		heard := wordsOf(v.heard.String())
		if leaked := find("("+secret+")", heard); leaked != "" {
			t.Errorf("a student was sent %q before the debrief", leaked)
		}
	}
	const next = "action=next&pairing=swap&protocol=direct&rounds=6&minutes=5"
	c.teacher.post(422, c.room, next)
	debrief := wordsOf(c.teacher.post(200, c.room, "action=reveal"))
	expectAll(t, debrief, "Students who lied 1", "(buyer) The truth agreed")
	if find(`Setup cost 333.33, truly 417.25 agreed [\d.]+ (.)`, debrief) != "+" {
		t.Errorf("understating the setup cost did not pay: %s", debrief)
	}

	projected := c.teacher.post(200, c.room, next)
	if newBuyer, _ := c.pair(); newBuyer != vendor {
		t.Error("the roles were not swapped")
	}
	games := c.export("results.csv")
	if games[0]["reported_setup_cost"] != "333.33" || games[1]["class_round"] != "2" ||
		games[1]["possible_saving"] == games[0]["possible_saving"] {
		t.Errorf("got %v", games)
	}
	if page := vendor.get(200, c.game) + projected; strings.Contains(page, "Setup cost") {
		t.Error("the first debrief shows the second round's costs")
	}
	expectAll(t, c.teacher.get(200, c.room+"/round/1"), "333.33")
	c.teacher.get(404, c.room+"/round/2")
}

// BenchmarkAClassMovingAtOnce has 300 students, each with a live page, answer the moment that it is their turn.
// A move is sent as the page's script sends it, and timed until the new page has arrived.
func BenchmarkAClassMovingAtOnce(b *testing.B) {
	const offers = 10
	_, url := newNetwork(b).lab()
	var (
		mu    sync.Mutex
		times []time.Duration
	)
	for b.Loop() {
		c, start := newClass(b, url, "", classroom.MaxSeats), make(chan struct{})
		var ready, playing sync.WaitGroup
		for i, s := range c.students {
			ready.Add(1)
			playing.Go(func() {
				response, err := s.client.Get(url + c.game + "/live")
				testnet.Must(0, err)
				defer response.Body.Close()
				events := bufio.NewScanner(response.Body)
				events.Buffer(nil, 1<<22)
				dice := rand.New(rand.NewPCG(1, uint64(i)))
				ready.Done()
				<-start
				for events.Scan() && !bytes.Contains(events.Bytes(), []byte("Deal: ")) {
					_, turn, mine := bytes.Cut(events.Bytes(), []byte(`data-round=\"`))
					if !mine {
						continue
					}
					round := decode[int](string(turn[:bytes.IndexByte(turn, '\\')]))
					form := fmt.Sprintf("move=counter&round=%d&size=%.2f&payment=600", round, 260+220*dice.Float64())
					if round == offers {
						form = fmt.Sprintf("move=accept&round=%d&package=0", round)
					}
					began := time.Now()
					s.post(200, c.game, form, "Accept", "application/json")
					took := time.Since(began)
					s.heard.Reset()
					mu.Lock()
					times = append(times, took)
					mu.Unlock()
				}
			})
		}
		ready.Wait()
		close(start)
		c.teacher.listen(c.room, "150 with a deal")
		playing.Wait()
	}
	slices.Sort(times)
	b.ReportMetric(float64(len(times)), "moves")
	for name, percent := range map[string]int{"median-ms": 50, "p95-ms": 95, "p99-ms": 99} {
		b.ReportMetric(times[len(times)*percent/100].Seconds()*1000, name)
	}
}

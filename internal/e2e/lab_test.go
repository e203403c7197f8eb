//go:build unix

package e2e

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
)

// knownFigures has costs that no other number on a page could be mistaken for.
const knownFigures = "demand=1000&demand_sd=5&order_cost=51.75&shipment_cost=25&buyer_holding_cost=5" +
	"&backorder_cost=15&production_rate=3200&setup_cost=417.25&vendor_holding_cost=4&max_shipments_per_batch=1"

// lab starts the site, at the same address every time.
func (n *network) lab() (*process, string) {
	if n.labAddress == "" {
		n.labAddress = testnet.FreeAddress()
	}
	p := n.start("lab", "--http", n.labAddress, "--dir", "lab")
	p.await("Games are kept")
	return p, "http://" + n.labAddress
}

// visitor is a browser without a screen.
type visitor struct {
	t      testing.TB
	url    string
	client *http.Client
	// heard is every response so far.
	heard strings.Builder
}

func newVisitor(t testing.TB, url string) *visitor {
	transport := &http.Transport{}
	t.Cleanup(transport.CloseIdleConnections)
	return &visitor{t: t, url: url, client: &http.Client{Jar: testnet.Must(cookiejar.New(nil)), Transport: transport}}
}

func (v *visitor) request(want int, method, path, form string, headers ...string) string {
	v.t.Helper()
	request := testnet.Must(http.NewRequest(method, v.url+path, strings.NewReader(form)))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	for i := 0; i < len(headers); i += 2 {
		if request.Header.Set(headers[i], headers[i+1]); headers[i] == "Host" {
			request.Host = headers[i+1]
		}
	}
	response, err := v.client.Do(request)
	testnet.Must(0, err)
	defer response.Body.Close()
	content := string(testnet.Must(io.ReadAll(response.Body)))
	if v.heard.WriteString(content); response.StatusCode != want {
		v.t.Errorf("%s %s: got %d, want %d: %s", method, path, response.StatusCode, want,
			find(`role="alert">([^<]*)`, content))
	}
	return content
}

func (v *visitor) get(want int, path string) string {
	v.t.Helper()
	return v.request(want, "GET", path, "")
}

func (v *visitor) post(want int, path, form string, headers ...string) string {
	v.t.Helper()
	return v.request(want, "POST", path, form, headers...)
}

// listen follows a live page until an event holds the text, and returns that event.
func (v *visitor) listen(path, text string) string {
	response, err := v.client.Get(v.url + path + "/live")
	testnet.Must(0, err)
	defer response.Body.Close()
	lines := bufio.NewScanner(response.Body)
	for lines.Buffer(nil, 1<<22); lines.Scan(); {
		if v.heard.WriteString(lines.Text()); strings.Contains(lines.Text(), text) {
			return lines.Text()
		}
	}
	v.t.Errorf("%s ended without %q", path, text)
	return ""
}

func find(pattern, text string) string {
	if match := regexp.MustCompile(pattern).FindStringSubmatch(text); match != nil {
		return match[1]
	}
	return ""
}

func (v *visitor) openRoom(settings string) (code string) {
	return find(`id="code">(\w+)`, v.post(200, "/class", "scenario=own&"+knownFigures+settings))
}

func TestAStudentSeesAndDoesOnlyWhatIsTheirs(t *testing.T) {
	t.Parallel()
	_, url := newNetwork(t).lab()
	teacher, stranger := newVisitor(t, url), newVisitor(t, url)
	code := teacher.openRoom("&bot=accept")
	room, game := "/room/"+code, "/game/"+code
	var students []*visitor
	for _, name := range []string{"%3D1%2B1", "<i>", "Odd", "Ghost"} {
		students = append(students, newVisitor(t, url))
		students[len(students)-1].post(200, "/join", "code="+code+"&name="+name)
	}
	expectAll(t, students[2].post(200, "/join", "code="+code+"&name=Again"), "You are in, <bdi>Odd")
	stranger.post(422, "/join", "code="+code+"&name=odd")
	stranger.post(422, "/join", "code="+code+"&name="+strings.Repeat("x", 41))
	stranger.post(404, "/join", "code=AAAAAA&name=x")
	for _, intruder := range []*visitor{stranger, students[0]} {
		intruder.get(403, room)
		intruder.get(403, room+"/live")
		for _, page := range []string{"/results.csv", "/offers.csv", "/round/1"} {
			intruder.get(403, room+page)
		}
		for _, action := range []string{
			"action=start", "action=reveal", "action=delete", "remove=Odd",
			"action=pause", "action=resume", "action=extend", "action=next",
		} {
			intruder.post(403, room, action)
		}
	}
	teacher.post(403, room, "action=start", "Sec-Fetch-Site", "cross-site")
	teacher.post(403, room, "action=start", "Origin", "http://elsewhere.invalid")
	teacher.request(403, "GET", room, "", "Host", "rebound.invalid")
	teacher.post(200, room, "remove=Ghost")
	teacher.post(200, room, "action=start")

	const offer = "move=counter&round=0&size=380&payment=700"
	stranger.post(403, game, offer)
	students[3].post(403, game, offer)
	teacher.post(403, game, offer)
	var buyer, vendor *visitor
	for _, s := range students[:3] {
		switch page := s.get(200, game); {
		case strings.Contains(page, "the bot (accept)"):
		case find(`id="role">(\w+)`, page) == "buyer":
			buyer = s
		default:
			vendor = s
		}
	}
	expectAll(t, vendor.post(422, game, offer), "has moved on")
	expectAll(t, buyer.post(422, game, "move=counter&round=0&size=380&payment=5"), "worse than no deal")
	buyer.post(422, game, "move=counter&round=0&size=NaN&payment=700")
	buyer.post(200, game, offer)
	buyer.post(422, game, offer) // a double click
	vendor.get(200, game+"/value?size=380&payment=700")
	vendor.post(200, game, "move=accept&round=1&package=0")
	buyer.listen(game, "Deal: ")
	vendor.listen(game, "Deal: ")
	for v, secrets := range map[*visitor][]string{
		buyer:  {"417.25", "Setup cost", "2,533.", "best possible"},
		vendor: {"51.75", "Order cost", "896.", "best possible"},
	} {
		// coordinates can be any number
		page := regexp.MustCompile(`(?s)<svg.*?</svg>`).ReplaceAllString(v.heard.String(), "")
		for _, secret := range secrets {
			if strings.Contains(page, secret) {
				t.Errorf("a student was sent %q before the debrief", secret)
			}
		}
	}
	expectAll(t, buyer.heard.String()+vendor.heard.String(), "417.25", "51.75")

	teacher.post(200, room, "action=reveal")
	expectAll(t, buyer.get(200, game), "417.25", "best possible")
	if late := stranger.post(200, "/join", "code="+code+"&name=Late"); strings.Contains(late, "417.25") {
		t.Error("a student who waits for the next round was shown the last")
	}
	expectAll(t, teacher.get(200, room+"/results.csv"), "'=1+1", ",agreed,1,380,700,",
		"the bot (accept)", ",expired,")
	teacher.post(200, room, "action=delete")
	buyer.get(404, game)
}

func TestAClassOfTwoHundred(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	server, url := n.lab()
	teacher := newVisitor(t, url)
	code := teacher.openRoom("&protocol=mediated")
	game := "/game/" + code
	var joined, finished sync.WaitGroup
	joined.Add(200)
	for i := range 200 {
		finished.Go(func() {
			s := newVisitor(t, url)
			s.post(200, "/join", fmt.Sprintf("code=%s&name=Student+%d", code, i))
			joined.Done()
			if strings.Contains(s.listen(game, "Your move"), `data-round=\"0\"`) {
				s.post(200, game, fmt.Sprint("move=counter&round=0&payment=", 500+i))
			} else {
				s.post(200, game, "move=accept&round=1&package=0")
			}
			s.listen(game, "Deal: ")
		})
	}
	joined.Wait()
	teacher.post(200, "/room/"+code, "action=start")
	teacher.listen("/room/"+code, "100 with a deal")
	finished.Wait()
	before := teacher.get(200, "/room/"+code+"/results.csv")
	server.stop()
	n.lab()
	rows := testnet.Must(csv.NewReader(strings.NewReader(before)).ReadAll())
	if len(rows) != 101 || teacher.get(200, "/room/"+code+"/results.csv") != before {
		t.Errorf("got %d rows, or others after a restart", len(rows))
	}
}

func TestAnyFiguresInAnAddressGiveAPage(t *testing.T) {
	t.Parallel()
	_, url := newNetwork(t).lab()
	v := newVisitor(t, url)
	for _, odd := range []string{
		"demand=1e-12", "demand=1e17&production_rate=1e18", "demand_sd=1e12",
		"production_rate=1000.0000001&max_shipments_per_batch=", "lead_time_days=1e15",
		"pack_size=1e9", "setup_cost=0", "order_cost=0&shipment_cost=0", "demand=NaN",
		"min_shipment=5&max_shipment=5", "backorder_cost=",
	} {
		for _, path := range []string{"/?", "/panel?", "/learn/3?guess=0&", "/learn/4/panel?"} {
			page := v.get(200, path+odd+"&"+knownFigures)
			if regexp.MustCompile(`[ ,>(]-?(NaN|\+Inf|Inf\b)`).MatchString(page) {
				t.Errorf("%s%s shows NaN or infinity", path, odd)
			}
		}
	}
	for _, preset := range []string{"lot-for-lot", "paper", "overseas", "pallets"} {
		expectAll(t, v.post(200, "/play", "role=vendor&scenario="+preset), "Your move")
	}
	v.post(422, "/play", "rounds=1000")
	v.get(404, "/learn/99")
}

func TestTheTeachersGuidesOwnFigures(t *testing.T) {
	t.Parallel()
	_, url := newNetwork(t).lab()
	const textbook = "demand=1000&demand_sd=0&order_cost=100&shipment_cost=0&buyer_holding_cost=5&backorder_cost=15" +
		"&production_rate=3200&setup_cost=400&vendor_holding_cost=4&max_shipments_per_batch=1"
	expectAll(t, wordsOf(newVisitor(t, url).get(200, "/?"+textbook)), "200.00 400.00", "625.00")
}

//go:build unix

package e2e

import (
	"archive/zip"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// stream opens negotiations from both sides, through whatever faults there are,
// and remembers every outcome that anybody is told.
type stream struct {
	t       testing.TB
	parties func() []*party
	stop    chan struct{}
	running sync.WaitGroup

	mu             sync.Mutex
	ids, contracts []string
	told           map[string]string
}

const oneItem = `{"item":"widget"}`

const streamItems = 39

// itemsAndContracts has each item so many times, and two contracts that share a line with each other and with the
// items. A contract's opening goes alone and takes several round trips, so where a round
// trip is slow the contracts must be fewer.
func itemsAndContracts(times int) []string {
	bodies := []string{`{"items":["part 0","part 1"]}`, `{"items":["widget","part 1","unknown"]}`}
	for i := range times * streamItems {
		bodies = append(bodies, fmt.Sprintf(`{"item":"part %d"}`, i%streamItems))
	}
	return bodies
}

// startStream opens one at each interval, up to a bound. parties gives the buyer and the vendor as they now are.
// Each of the bodies opens one in turn.
func startStream(t testing.TB, interval time.Duration, parties func() []*party, bodies ...string) *stream {
	const most = 100_000
	s := &stream{t: t, parties: parties, stop: make(chan struct{}), told: map[string]string{}}
	const openers = 4
	for opener := range openers {
		s.running.Go(func() {
			ticker := time.NewTicker(openers * interval)
			defer ticker.Stop()
			for number, body := opener, ""; number < most && s.going(ticker.C); {
				if body = cmp.Or(body, s.choose(bodies, number)); body == "" {
					continue
				}
				// A request whose answer is lost is repeated with the same key.
				status, answer, _, _ := parties()[opener%2].try("POST /v1/negotiations", body,
					"Idempotency-Key", fmt.Sprint(number))
				if status == 202 {
					s.add(decode[sidecar.Negotiation](answer))
					number, body = number+openers, ""
				}
			}
		})
	}
	for side := range 2 {
		s.running.Go(func() { s.followAgreements(side) })
	}
	s.running.Go(s.followOtherOutcomes)
	t.Cleanup(s.halt)
	return s
}

func (s *stream) going(tick <-chan time.Time) bool {
	select {
	case <-s.stop:
		return false
	case <-tick:
		return true
	}
}

func (s *stream) halt() {
	select {
	case <-s.stop:
	default:
		close(s.stop)
	}
	s.running.Wait()
}

// followAgreements reads each agreement as soon as it is listed, before any later fault.
func (s *stream) followAgreements(side int) {
	for after := ""; s.going(time.After(30 * time.Millisecond)); {
		for more := true; more; {
			status, answer, _, err := s.parties()[side].try("GET /v1/agreements?limit=20&after="+after, "")
			if more = status == 200 && err == nil; more {
				page := decode[sidecar.AgreementPage](answer)
				for _, a := range page.Agreements {
					switch a.Line {
					case 0:
						s.tell("the API", a.ID, protocol.StatusAgreed, &a.Agreement)
					case 1:
						s.readContract(side, a.ID)
					}
				}
				if more = page.Next != nil; more {
					after = *page.Next
				}
			}
		}
	}
}

// followOtherOutcomes finds those that end without an agreement, as one does that gives way to a standing one.
func (s *stream) followOtherOutcomes() {
	for next := 0; s.going(time.After(100 * time.Millisecond)); {
		for ; next < s.opened(); next++ {
			if s.hasEnded(next) {
				continue
			}
			status, answer, _, err := s.parties()[0].try("GET /v1/negotiations/"+s.id(next), "")
			if status != 200 || err != nil {
				break
			}
			n := decode[sidecar.Negotiation](answer)
			if n.Status == protocol.StatusOpen {
				break
			} else if n.Status != protocol.StatusAgreed {
				s.tell("the API", n.ID, n.Status, nil)
			}
		}
	}
}

// readContract wants every line from the moment that the first is listed.
func (s *stream) readContract(side int, id string) {
	status, answer, _, err := s.parties()[side].try("GET /v1/agreements/"+id, "")
	if err != nil { // it has been killed
		return
	}
	whole := decode[protocol.Agreement](answer)
	if status != 200 || whole.Schedule == nil || whole.Schedule.Digest() != whole.ScheduleDigest {
		s.t.Errorf("%s is held in part: %s", id, answer)
	}
	whole.Schedule = nil
	s.tell("the API", id, protocol.StatusAgreed, &whole)
}

func (s *stream) tell(source, id string, status protocol.Status, agreement *protocol.Agreement) {
	outcome := string(status) + " " + string(testnet.Must(json.Marshal(agreement)))
	s.mu.Lock()
	defer s.mu.Unlock()
	if earlier, known := s.told[id]; known && earlier != outcome {
		s.t.Errorf("%s has two outcomes: first %s, and now from %s %s", id, earlier, source, outcome)
	}
	s.told[id] = outcome
}

// choose returns the next opening's body, or "" if it must wait. Openings keep their order, so on a machine
// too slow for the stream a new one would wait ever longer, and above all behind contracts.
func (s *stream) choose(bodies []string, number int) string {
	const mostUnderWay, mostContracts = 250, 3
	s.mu.Lock()
	defer s.mu.Unlock()
	s.contracts = slices.DeleteFunc(s.contracts, func(id string) bool { return s.told[id] != "" })
	switch body := bodies[number%len(bodies)]; {
	case len(s.ids)-len(s.told) >= mostUnderWay:
		return ""
	case strings.Contains(body, `"items"`) && len(s.contracts) >= mostContracts:
		return oneItem
	default:
		return body
	}
}

func (s *stream) add(opened sidecar.Negotiation) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ids = append(s.ids, opened.ID); opened.Contract {
		s.contracts = append(s.contracts, opened.ID)
	}
}

func (s *stream) opened() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.ids)
}

func (s *stream) id(number int) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.ids[number]
}

func (s *stream) hasEnded(number int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.told[s.ids[number]] != ""
}

// finish stops opening, and waits until neither party has anything open.
func (s *stream) finish() {
	s.t.Helper()
	s.halt()
	testnet.Eventually(s.t, "both parties have every outcome", func() bool {
		for _, p := range s.parties() {
			status, answer, _, _ := p.try("GET /v1/status", "")
			if status != 200 || decode[sidecar.Status](answer).OpenNegotiations > 0 {
				return false
			}
		}
		return len(listAll(s.parties()[0])) == len(listAll(s.parties()[1]))
	})
}

func listAll(p *party) (all []sidecar.Negotiation) {
	for after := new(""); after != nil; {
		page := decode[sidecar.NegotiationPage](p.expect(200, "GET /v1/negotiations?limit=1000&after="+*after, ""))
		all, after = append(all, page.Negotiations...), page.Next
	}
	return all
}

// check holds both parties and the ledger to everything that was opened or told.
func (s *stream) check(ledger map[string]protocol.Negotiation) {
	s.t.Helper()
	counts, contracts, outbid := map[protocol.Status]int{}, 0, 0
	for id, n := range ledger {
		if n.IsContract() {
			contracts++
		}
		if counts[n.Status()]++; n.Outcome == nil {
			s.t.Fatalf("%s is still open in the ledger", id)
		}
		if yieldsToStanding(&n) || addsNothing(&n, ledger) {
			outbid++
		} else if n.Status() != protocol.StatusAgreed {
			s.t.Errorf("with days to its deadline, %s on %q should have agreed: %+v", id, n.Item, n.Outcome)
		}
		s.tell("the ledger", id, n.Status(), n.Outcome.Agreement)
	}
	for side, p := range s.parties() {
		held := listAll(p)
		for _, n := range held {
			if s.tell(p.url, n.ID, n.Status, n.Agreement); n.Contract && n.Agreement != nil {
				s.readContract(side, n.ID)
			}
		}
		if len(held) != len(ledger) {
			s.t.Errorf("%s holds %d negotiations, and the ledger %d", p.url, len(held), len(ledger))
		}
	}
	// One opening for each opener may have been saved with its answer lost as the stream stopped.
	lost := slices.DeleteFunc(slices.Clone(s.ids), func(id string) bool { return ledger[id].ID != "" })
	if len(lost) > 0 || len(s.told) != len(ledger) || len(ledger) > len(s.ids)+4 {
		s.t.Errorf("%d were opened and %d told of, the ledger has %d, and it lacks %q",
			len(s.ids), len(s.told), len(ledger), lost)
	}
	s.t.Logf("%d negotiations, %d of them contracts: %v; %d gave way to a standing agreement",
		len(ledger), contracts, counts, outbid)
}

// yieldsToStanding is for the items that are also lines of contracts. A line's part of the payment differs by a cent
// or so from the item's own, and no party signs by itself for a cent less than it has.
func yieldsToStanding(n *protocol.Negotiation) bool {
	return (n.IsContract() || slices.Contains([]string{"widget", "part 0", "part 1"}, n.Item)) &&
		(strings.Contains(n.Outcome.Reason, "than the standing agreement") ||
			strings.Contains(n.Outcome.Reason, "has been signed meanwhile"))
}

// addsNothing is for an item that both parties opened in the same millisecond, as after an outage. Once one of the two
// is signed, the other could neither improve on it nor end later.
func addsNothing(n *protocol.Negotiation, ledger map[string]protocol.Negotiation) bool {
	if n.Status() != protocol.StatusNoSaving || n.IsContract() {
		return false
	}
	for _, twin := range ledger {
		if twin.Item == n.Item && twin.OpenedAt.Equal(n.OpenedAt) && twin.Status() == protocol.StatusAgreed {
			return true
		}
	}
	return false
}

// readLedger reads a coordinator's backup.
func readLedger(path string) map[string]protocol.Negotiation {
	archive := testnet.Must(zip.OpenReader(path))
	defer archive.Close()
	ledger := map[string]protocol.Negotiation{}
	for records := json.NewDecoder(testnet.Must(archive.Open("ledger.jsonl"))); records.More(); {
		var record struct{ Negotiation protocol.Negotiation }
		if testnet.Must(0, records.Decode(&record)); record.Negotiation.ID != "" { // not a part of a contract
			ledger[record.Negotiation.ID] = record.Negotiation
		}
	}
	return ledger
}

//go:build unix

package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/internal/service/broker"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

func (p *party) openContract(items ...string) string {
	p.t.Helper()
	body := testnet.Must(json.Marshal(sidecar.Opening{Contract: true, Items: items}))
	return decode[sidecar.Negotiation](p.expect(202, "POST /v1/negotiations", string(body))).ID
}

// catalogues returns each party's table of items that differ in demand.
func catalogues(count int) (shop, mill string) {
	var buyer, vendor strings.Builder
	buyer.WriteString("item,demand,demand_sd,order_cost,holding_cost,backorder_cost\n")
	vendor.WriteString("item,production_rate,setup_cost,holding_cost,max_shipments_per_batch\n")
	for i := range count {
		fmt.Fprintf(&buyer, "part %d,%d,5,20,5,15\n", i, 100+900*(i%7))
		fmt.Fprintf(&vendor, "part %d,32000,400,4,2\n", i)
	}
	return buyer.String(), vendor.String()
}

func stock(shop, mill *party, count int) {
	buyer, vendor := catalogues(count)
	shop.expect(200, "PUT /v1/items", buyer)
	mill.expect(200, "PUT /v1/items", vendor)
}

// standing returns, for each item, the id of its active agreement.
func (p *party) standing() map[string]string {
	ids := map[string]string{}
	for after := new(""); after != nil; {
		route := "GET /v1/agreements?status=active&limit=2&after=" + *after
		page := decode[sidecar.AgreementPage](p.expect(200, route, ""))
		for _, a := range page.Agreements {
			if ids[a.Item] != "" {
				p.t.Errorf("%s is listed twice", a.Item)
			}
			ids[a.Item] = a.ID
		}
		after = page.Next
	}
	return ids
}

func expectStanding(t *testing.T, parties []*party, want ...string) {
	t.Helper()
	for _, p := range parties {
		got := p.standing()
		for i, id := range want {
			if item := fmt.Sprint("part ", i); got[item] != id {
				t.Errorf("%s stands under %q, want %q", item, got[item], id)
			}
		}
	}
}

func agreeAll(parties []*party, id string) string {
	for _, p := range parties {
		p.awaitStatus(id, protocol.StatusAgreed)
	}
	return id
}

func TestAContractIsApprovedOnceAndMatchesSolve(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	hooks := newReceiver(t, n.read("shop/webhook-secret"))
	shop := n.sidecar("buyer", "shop", "--webhook", hooks.URL, "--delivery-cost", "60", "--cycle-step", "7")
	mill := n.sidecar("vendor", "mill", manual...)
	stock(shop, mill, 9)
	shop.expect(200, "PUT /v1/items/gizmo", buyerSheet)
	expectAll(t, n.mustRun("partners", "shop", "--dir", "mill", "--delivery-cost", "345.67"), "345.67")
	id := decode[[]sidecar.Negotiation](n.mustRun("negotiations", "open", "--contract", "--dir", "shop",
		"--format", "json"))[0].ID
	mill.awaitText("/v1/negotiations/"+id, `"awaiting_approval"`, `"turn":"vendor"`)
	expectAll(t, n.mustRun("negotiations", "show", id, "--dir", "mill"),
		"With it: a truck every", "part 8", "Left out: gizmo, because the vendor has no sheet")
	n.refuses(2, "worse than no deal", "negotiations", "counter", id, "--dir", "mill", "--side-payment", "1e9")
	n.mustRun("negotiations", "accept", id, "--dir", "mill")
	ours, theirs := shop.awaitStatus(id, protocol.StatusAgreed), mill.awaitStatus(id, protocol.StatusAgreed)
	testnet.Must(0, ours.Agreement.Verify(cardKey(n, "shop"), cardKey(n, "mill")))

	buyer, vendor := catalogues(9)
	n.write("b.csv", buyer)
	n.write("v.csv", vendor)
	n.mustRun("solve", "--buyer", "b.csv", "--vendor", "v.csv", "--delivery-cost", "60", "--cycle-step", "7",
		"--vendor-delivery-cost", "345.67", "-o", "solved.json")
	solved := decode[[]struct {
		SidePayment solver.Cents `json:"side_payment"`
		BuyerGain   float64      `json:"buyer_gain"`
		VendorGain  float64      `json:"vendor_gain"`
	}](n.read("solved.json"))[0]
	if solved.SidePayment != ours.Agreement.SidePayment || math.Abs(solved.BuyerGain-*ours.Own.Gain) > 1e-6 ||
		math.Abs(solved.VendorGain-*theirs.Own.Gain) > 1e-6 {
		t.Errorf("solve gives %+v; the buyer has %+v, and the vendor %+v", solved, ours.Own, theirs.Own)
	}
	var sum solver.Cents
	for _, line := range shop.awaitAgreements(9) {
		sum += line.SidePayment
	}
	if sum != solved.SidePayment {
		t.Errorf("the lines add up to %v, not %v", sum, solved.SidePayment)
	}
	if shown := shop.expect(200, "GET /v1/negotiations/"+id, ""); strings.Contains(shown, "345.67") {
		t.Errorf("the buyer sees the vendor's cost: %s", shown)
	}
	testnet.Eventually(t, "the webhook is told", func() bool {
		return slices.ContainsFunc(hooks.received(), func(e sidecar.Event) bool {
			return e.Type == "contract.agreed" && e.Data.LineCount == 9
		})
	})
}

func TestEveryExportOfAContractVerifiesOnlyWhole(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, []string{"--delivery-cost", "300"})
	stock(shop, mill, 4)
	shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	id := mill.openContract("part 0", "part 1", "part 2", "part 3", "only the vendor's")
	signed := shop.awaitStatus(id, protocol.StatusAgreed).Agreement
	n.write("one.json", shop.expect(200, "GET /v1/agreements/"+id, ""))
	n.write("api.csv", shop.expect(200, "GET /v1/agreements.csv", ""))
	for _, file := range []string{"all.json", "all.csv", "all.xlsx", "one.json", "api.csv"} {
		if strings.HasPrefix(file, "all") {
			n.mustRun("agreements", "--dir", "shop", "-o", file)
		}
		expectAll(t, n.mustRun("verify", file, "--dir", "mill"), "a contract with 4 lines and a truck every")
	}
	rows := strings.Split(n.read("all.csv"), "\n")
	slices.Reverse(rows[1:])
	n.write("sorted.csv", strings.Join(rows, "\n"))
	n.mustRun("verify", "sorted.csv", "--dir", "mill")
	n.write("twice.csv", strings.Join(append(rows, rows[2]), "\n"))
	n.refuses(1, "repeats line", "verify", "twice.csv", "--dir", "mill")
	n.mustRun("agreements", "--dir", "shop", "--item", "part 1", "-o", "part.csv")
	n.mustRun("agreements", "--dir", "shop", "--for-item", "part 1", "-o", "same.csv")
	if n.read("same.csv") != n.read("part.csv") {
		t.Error("--for-item and its older name list different agreements")
	}
	n.refuses(1, "has 1 of the contract's 4 lines", "verify", "part.csv", "--dir", "mill")

	// No cell of a line's row can be changed, except the notes.
	header := strings.Split(strings.TrimSpace(rows[0]), ",")
	for column, name := range header {
		cells := strings.Split(strings.TrimSpace(rows[2]), ",")
		cells[column] = "1" + cells[column]
		n.write("forged.csv", strings.Join(slices.Concat(rows[:2], []string{strings.Join(cells, ",")}, rows[3:]), "\n"))
		_, status := n.run("verify", "forged.csv", "--dir", "mill")
		if isNote := name == "status" || strings.HasPrefix(name, "supersede"); (status == 0) != isNote {
			t.Errorf("with another %s, the exit status is %d", name, status)
		}
	}
	for was, is := range map[string]string{
		`"part 2"`: `"part 9"`, `"tolerance":0.1`: `"tolerance":0.1,"discount":5`, `"lines":[{`: `"lines":[{"every":9,`,
		`"side_payment":` + signed.Schedule.Lines[0].SidePayment.String(): `"side_payment":1`,
	} {
		n.write("forged.json", strings.Replace(n.read("one.json"), was, is, 1))
		n.refuses(1, "FAILED", "verify", "forged.json", "--dir", "mill")
	}
}

func TestLinesAreReplacedOneByOneUnlessTheyShareACalendar(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	both := []*party{shop, mill}
	stock(shop, mill, 4)
	first := agreeAll(both, shop.openContract("part 0", "part 1", "part 2"))
	second := agreeAll(both, mill.openContract("part 2", "part 3"))
	single := agreeAll(both, shop.open("part 1"))
	expectStanding(t, both, first, single, second, second)
	if own := shop.awaitStatus(single, protocol.StatusAgreed).Own; own.StandingAgreement != first ||
		math.Abs(*own.CostUnderStandingAgreement-*own.CostUnderProposal) > 0.02 {
		t.Errorf("the same item, alone and as a line: %+v", own)
	}

	shop.expect(200, "PUT /v1/partners/mill", `{"delivery_cost":60}`)
	calendar := agreeAll(both, shop.openContract("part 0", "part 1", "part 2"))
	expectStanding(t, both, calendar, calendar, calendar, second)
	for _, body := range []string{`{"item":"part 1"}`, `{"items":["part 1","part 3"]}`} {
		expectAll(t, mill.expect(409, "POST /v1/negotiations", body), calendar, "replaced together")
	}
	shop.expect(204, "DELETE /v1/items/part%200", "")
	expectAll(t, shop.awaitStatus(shop.openContract("part 1", "part 2"), protocol.StatusRejected).Reason,
		`would end for "part 0"`)
	mill.expect(204, "DELETE /v1/items/part%200", "")
	last := agreeAll(both, shop.openContract("part 1", "part 2"))
	expectStanding(t, both, "", last, last, second)

	var successors []string
	history := decode[sidecar.AgreementPage](shop.expect(200, "GET /v1/agreements?item=part%202", ""))
	for _, a := range history.Agreements {
		successors = append(successors, a.SupersededBy)
	}
	if !slices.Equal(successors, []string{second, calendar, last, ""}) {
		t.Errorf("part 2 went on to %q", successors)
	}

	// A party that has lost its store gets the same from the ledger.
	mill.stop()
	testnet.Must(0, os.Remove(n.path("mill/store.db")))
	mill = n.sidecar("vendor", "mill")
	mill.awaitAgreements(3 + 2 + 1 + 3 + 2)
	expectStanding(t, []*party{mill}, "", last, last, second)
}

func TestBadOpeningsOfContracts(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	stock(shop, mill, 3)
	tooMany := make([]string, protocol.MaxLines+1)
	for i := range tooMany {
		tooMany[i] = fmt.Sprint(i)
	}
	for body, want := range map[string]string{
		`{}`: "name an item", `{"items":[]}`: "is empty", `{"item":"widget","contract":true}`: "not in item",
		`{"items":["a","b"]}`: "no cost sheet for any", `{"items":["part 1","part 1"]}`: "twice",
		`{"contract":true,"protocol":"direct"}`: "single items only", `{"contract":true,"partner":"x"}`: "mill",
		string(testnet.Must(json.Marshal(sidecar.Opening{Items: tooMany}))): "the limit is 50000",
	} {
		expectAll(t, shop.expect(422, "POST /v1/negotiations", body), want)
	}
	expectAll(t, shop.expect(422, "PUT /v1/partners/mill", `{"delivery_cost":-1}`), "delivery_cost")
	shop.expect(404, "PUT /v1/partners/stranger", `{}`)

	shop.expect(200, "PUT /v1/partners/mill", `{"cycle_step":28}`)
	shop.expect(200, "PUT /v1/items/part%201", `{"demand":900,"demand_sd":5,"order_cost":0,"holding_cost":5,`+
		`"backorder_cost":15}`)
	shop.expect(200, "PUT /v1/items/widget", `{"max_shipment":20,`+buyerSheet[1:])
	left := shop.awaitStatus(shop.openContract(), protocol.StatusAgreed).Schedule.LeftOut
	if len(left) != 1 || left[0].Item != "widget" || !strings.Contains(left[0].Reason, "admit no cycle") {
		t.Errorf("left out: %+v", left)
	}
	mill.expect(200, "PUT /v1/partners/shop", `{"delivery_capacity":500}`)
	expectAll(t, shop.awaitStatus(shop.openContract(), protocol.StatusInvalid).Reason, "delivery_capacity")
}

func TestAWatchedFileOpensOneContractAndRenewsIt(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	buyer, vendor := catalogues(300)
	n.write("b.csv", buyer)
	n.write("v.csv", vendor)
	mill := n.sidecar("vendor", "mill", "--watch", "v.csv", "--renegotiate", "--approval", "manual",
		"--delivery-cost", "300")
	shop := n.sidecar("buyer", "shop", "--watch", "b.csv", "--renegotiate", "--contract")
	awaitProposal := func(number int) string {
		var all []sidecar.Negotiation
		testnet.Eventually(t, fmt.Sprint("proposal ", number, " waits"), func() bool {
			all = mill.negotiations("")
			return len(all) >= number && all[number-1].Status == sidecar.AwaitingApproval
		})
		if len(all) != number || all[number-1].LineCount != 300 {
			t.Fatalf("the vendor holds %+v", all)
		}
		return all[number-1].ID
	}
	outdated := awaitProposal(1)
	n.write("b.csv", strings.Replace(buyer, "part 7,100,", "part 7,150,", 1))
	expectAll(t, mill.awaitStatus(outdated, protocol.StatusRejected).Reason, "its costs have changed")
	outdated = awaitProposal(2)
	n.write("v.csv", strings.Replace(vendor, "part 7,32000,400,", "part 7,32000,300,", 1))
	expectAll(t, shop.awaitStatus(outdated, protocol.StatusRejected).Reason, "its costs have changed")
	id := awaitProposal(3)
	mill.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
	mill.awaitStatus(id, protocol.StatusAgreed)
	mill.expect(200, "PUT /v1/partners/shop", `{"delivery_cost":350}`)
	signed := mill.awaitStatus(id, protocol.StatusAgreed)
	next := mill.awaitStatus(awaitProposal(4), sidecar.AwaitingApproval)
	dearerTrucks := 50 * solver.DaysPerYear / float64(signed.Schedule.CycleDays)
	if !slices.Equal(next.Replaces, []string{id}) || *next.Own.StandingPayment != *signed.SidePayment ||
		math.Abs(*next.Own.CostUnderStandingAgreement-*signed.Own.CostUnderProposal-dearerTrucks) > 1e-6 {
		t.Errorf("it replaces %q, with %+v", next.Replaces, next.Own)
	}
	expectAll(t, strings.Join(next.Notes, ""), "a truck every day")
}

// awaitOnlyProposal waits until a contract with so many lines is all that is open, and waits for the party.
func (p *party) awaitOnlyProposal(lines int, holds func(*protocol.Schedule) bool) (id string) {
	testnet.Eventually(p.t, "one contract awaits approval", func() bool {
		open := p.negotiations("status=open")
		if len(open) != 1 || open[0].LineCount != lines || open[0].Turn != protocol.Vendor {
			return false
		}
		id = open[0].ID
		schedule := decode[sidecar.Negotiation](p.expect(200, "GET /v1/negotiations/"+id, "")).Schedule
		return schedule != nil && holds(schedule)
	})
	return id
}

func TestAChangedLineRenewsItsWholeCalendarWithoutTheContractFlag(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.sidecar("buyer", "shop"), n.sidecar("vendor", "mill", manual...)
	stock(shop, mill, 5)
	shop.stop()
	shop = n.sidecar("buyer", "shop", "--renegotiate")
	shop.expect(200, "PUT /v1/partners/mill", `{"delivery_cost":60}`)
	change := func(demand float64, lines int) string {
		shop.expect(200, "PUT /v1/items/part%200", strings.Replace(buyerSheet, "1000", fmt.Sprint(demand), 1))
		return mill.awaitOnlyProposal(lines, func(s *protocol.Schedule) bool { return s.Lines[0].Demand == demand })
	}
	shop.openContract("part 0", "part 1", "part 2")
	first := change(1100, 3)
	mill.expect(202, "POST /v1/negotiations/"+first+"/accept", "")
	agreeAll([]*party{shop, mill}, first)
	change(1200, 3)
	shop.openContract("part 0", "part 1", "part 2", "part 3")
	last := change(1300, 4)
	mill.expect(202, "POST /v1/negotiations/"+last+"/accept", "")
	agreeAll([]*party{shop, mill}, last)
	expectStanding(t, []*party{shop, mill}, last, last, last, last, "")
}

func TestASingleItemCannotBreakUpACalendarThatIsBeingNegotiated(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	coordinator := n.coordinator()
	shop, mill := n.pair(nil, []string{"--delivery-cost", "300"})
	stock(shop, mill, 3)
	// Both are on their way before the buyer can know of the vendor's calendar.
	coordinator.stop()
	contract, single := shop.openContract(), shop.open("part 1")
	n.coordinator()
	ended := func(id string) protocol.Status {
		shop.awaitText("/v1/negotiations?status=open", `"negotiations":[]`)
		return decode[sidecar.Negotiation](shop.expect(200, "GET /v1/negotiations/"+id, "")).Status
	}
	whole, one := ended(contract), ended(single)
	if (whole == protocol.StatusAgreed) == (one == protocol.StatusAgreed) {
		t.Errorf("the contract is %s, and the single item %s", whole, one)
	}

	mill.stop()
	mill = n.sidecar("vendor", "mill", "--delivery-cost", "300", "--approval", "manual")
	shop.expect(200, "PUT /v1/items/part%203", buyerSheet)
	mill.expect(200, "PUT /v1/items/part%203", vendorSheet)
	waiting := shop.openContract()
	mill.awaitStatus(waiting, sidecar.AwaitingApproval)
	expectAll(t, mill.expect(409, "POST /v1/negotiations", `{"item":"part 3"}`), waiting)
}

func TestAContractThatHasBecomeALossIsNotSigned(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	coordinator := n.coordinator()
	shop, mill := n.pair(nil, manual)
	stock(shop, mill, 3)
	id := shop.openContract()
	mill.awaitText("/v1/negotiations/"+id, `"awaiting_approval"`, `"turn":"vendor"`)
	coordinator.stop()
	mill.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
	_, vendor := catalogues(3)
	mill.expect(200, "PUT /v1/items", strings.ReplaceAll(vendor, ",400,", ",4,"))
	n.coordinator()
	expectAll(t, shop.awaitStatus(id, protocol.StatusRejected).Reason, "its costs have changed")
}

func TestABuyerIsToldWhyItsNewTermsNoLongerFit(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair([]string{"--approval", "manual", "--delivery-cost", "60", "--cycle-step", "7"}, nil)
	stock(shop, mill, 3)
	id := shop.openContract()
	shop.awaitStatus(id, sidecar.AwaitingApproval)
	n.mustRun("partners", "mill", "--dir", "shop", "--delivery-capacity", "5", "--cycle-step", "0")
	expectAll(t, shop.expect(422, "POST /v1/negotiations/"+id+"/accept", ""), "do not fit the capacity")
	n.mustRun("partners", "mill", "--dir", "shop", "--delivery-capacity", "0")
	expectAll(t, shop.expect(200, "GET /v1/partners/mill", ""), `{"name":"mill","delivery_cost":60}`)
	shop.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
	shop.awaitStatus(id, protocol.StatusAgreed)
}

func TestContractsSurviveBackupAndRestore(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, manual)
	stock(shop, mill, 3)
	mill.expect(200, "PUT /v1/partners/shop", `{"delivery_cost":300}`)
	waiting := shop.openContract()
	mill.awaitText("/v1/negotiations/"+waiting, `"awaiting_approval"`, `"turn":"vendor"`)
	mill.stop()
	invited := shop.openContract()
	shop.awaitText("/v1/negotiations/"+invited, `"turn":"vendor"`)
	moved := &network{t: t, dir: t.TempDir()}
	for _, member := range []string{"coordinator", "shop", "mill"} {
		n.mustRun("backup", member+".zip", "--dir", member)
		moved.mustRun("restore", n.path(member+".zip"), "--dir", member)
	}
	moved.coordinator()
	shop, mill = moved.sidecar("buyer", "shop"), moved.sidecar("vendor", "mill", manual...)
	for _, id := range []string{waiting, invited} {
		mill.awaitStatus(id, sidecar.AwaitingApproval)
		mill.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
		if s := shop.awaitStatus(id, protocol.StatusAgreed).Schedule; len(s.Lines) != 4 || s.CycleDays == 0 {
			t.Errorf("restored, it agreed on %+v", s)
		}
	}
}

func TestAKillBetweenPartsLeavesNoContractInPart(t *testing.T) {
	t.Parallel()
	const lines = 6000 // several parts for each document
	for _, victim := range members {
		t.Run(victim, func(t *testing.T) {
			d := newDeployment(newNetwork(t))
			stock(d.parties()[0], d.parties()[1], lines)
			identity := testnet.Must(folder.Open(d.path("coordinator"))).Identity
			spy := testnet.Must(broker.Connect(d.nats, identity, zerolog.Nop(), nats.RetryOnFailedConnect(false)))
			defer spy.Close()
			sender := map[bool]string{true: "mill", false: "shop"}[victim == "mill"]
			parts := testnet.Must(spy.SubscribeSync(protocol.Subject(protocol.ContractVersion, sender, "part")))
			testnet.Must(0, spy.Flush())
			id := d.parties()[0].openContract()
			for given := 0; given < 2; {
				request := testnet.Must(parts.NextMsg(testnet.Patience)).Data
				if len(decode[protocol.PartRequest](string(request)).Data) > 0 {
					given++
				}
			}
			d.processes[victim].kill()
			d.revive(victim)
			for _, p := range d.parties() {
				signed := p.awaitStatus(id, protocol.StatusAgreed).Agreement
				if err := signed.Verify(cardKey(d.network, "shop"), cardKey(d.network, "mill")); err != nil ||
					len(signed.Schedule.Lines) != lines+1 {
					t.Errorf("it has %d lines: %v", len(signed.Schedule.Lines), err)
				}
			}
		})
	}
}

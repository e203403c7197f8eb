//go:build unix

package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// BenchmarkConsole times a vendor's pages when they have most to show. Two buyers each have an agreement on every
// item, and the vendor has signed its first statement. A full page of proposals waits in the inbox.
func BenchmarkConsole(b *testing.B) {
	for _, count := range []int{1000, 100_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			mill := busyVendor(newNetwork(b), count)
			v := mill.signIn()
			agreement := find(`href="(/console/agreements/[^"]+)"`, v.get(200, "/console/agreements"))
			for _, page := range []struct{ name, path, want string }{
				{"inbox", "/console/", `id="waiting">250<`},
				{"agreements", "/console/agreements", `rel="next"`},
				{"search", "/console/agreements?item=SKU-0000499", "with kiosk"},
				{"agreement", agreement, "Waits for the partner"},
				{"statements", "/console/statements", `rel="next"`},
				{"differing", "/console/statements?status=differs", "No statement is in that state"},
				{"status", "/console/status", "Watched file"},
			} {
				times := make([]time.Duration, 20)
				for i := range times {
					began := time.Now()
					content := v.get(200, page.path)
					times[i] = time.Since(began)
					expectAll(b, content, page.want)
				}
				slices.Sort(times)
				b.ReportMetric(1000*times[len(times)/2].Seconds(), page.name+"-ms")
				b.ReportMetric(1000*times[len(times)-1].Seconds(), page.name+"-worst-ms")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

func busyVendor(n *network, agreements int) *party {
	n.addKiosk()
	coordinator := n.coordinator()
	mill := n.sidecar("vendor", "mill", "--approval", "manual", "--rate-limit", "100000")
	items := make([]string, agreements/2)
	for i := range items {
		items[i] = fmt.Sprintf("SKU-%07d", i)
	}
	table := func(header, figures string) string {
		return "item," + header + "\n" + strings.Join(items, ","+figures+"\n") + "," + figures + "\n"
	}
	mill.expect(200, "PUT /v1/items", table("production_rate,setup_cost,holding_cost,other_demand", "9000,400,4,1000"))
	start := protocol.DayOf(time.Now()) - 130
	var buyers []*party
	last := "" // statements are signed in the order of partner and id
	for _, name := range []string{"shop", "kiosk"} {
		buyer := n.sidecar("buyer", name, "--rate-limit", "100000")
		buyer.client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: openedAtOnce}}
		buyer.expect(200, "PUT /v1/items",
			table("demand,demand_sd,order_cost,shipment_cost,holding_cost,backorder_cost", "1000,5,50,25,5,15"))
		for some := range slices.Chunk(items, 500) {
			waiting := proposeFrom(buyer, mill, some, start)
			for _, w := range waiting {
				last = max(last, name+"/"+w.ID)
			}
			approveAll(mill, waiting)
		}
		buyers = append(buyers, buyer)
	}
	proposeFrom(buyers[0], mill, items[:250], start+131)
	testnet.Eventually(n.t, "all that were approved are agreed", func() bool {
		return len(mill.negotiations("status=open")) == 250
	})
	// Sending the statements would take far longer than all the rest, and changes nothing that a page reads.
	coordinator.stop()
	for i, name := range []string{"shop", "kiosk"} {
		buyers[i].stop()
		mill.expect(200, fmt.Sprintf("PUT /v1/deliveries?partner=%s&complete_from=%s&complete_through=%s",
			name, start, start+130),
			table("date,quantity", (start+1).String()+",390"))
	}
	testnet.Within(n.t, 20*time.Minute, "the last statement is signed", func() bool {
		return strings.Contains(mill.expect(200, "GET /v1/statements?agreement="+path.Base(last), ""),
			"awaiting_partner")
	})
	return mill
}

const openedAtOnce = 64

// proposeFrom opens a negotiation on each item, and returns them once all wait at the vendor.
func proposeFrom(buyer, vendor *party, items []string, start protocol.Day) (waiting []sidecar.Negotiation) {
	var group errgroup.Group
	group.SetLimit(openedAtOnce)
	for _, item := range items {
		group.Go(func() error {
			status, answer, _, err := buyer.try("POST /v1/negotiations",
				fmt.Sprintf(`{"item":%q,"valid_from":"%sT00:00:00Z"}`, item, start))
			if err == nil && status != 202 {
				err = fmt.Errorf("opening %s: %s", item, answer)
			}
			return err
		})
	}
	testnet.Must(0, group.Wait())
	testnet.Eventually(vendor.t, "all proposals wait", func() bool {
		waiting = vendor.negotiations("status=awaiting_approval")
		return len(waiting) == len(items)
	})
	return waiting
}

func approveAll(p *party, waiting []sidecar.Negotiation) {
	var list sidecar.MoveList
	for _, n := range waiting {
		list.Moves = append(list.Moves, sidecar.Move{ID: n.ID, Move: protocol.TypeAccept})
	}
	if answer := p.expect(200, "POST /v1/moves", string(testnet.Must(json.Marshal(list)))); strings.Contains(answer,
		"problem") {
		p.t.Fatalf("%.500s", answer)
	}
}

// BenchmarkSettlement times one quarter of many agreements, from the deliveries to the last statement that both hold.
func BenchmarkSettlement(b *testing.B) {
	const count = 2000
	n := newNetwork(b)
	n.coordinator()
	unlimited := []string{"--rate-limit", "100000"}
	shop, mill := n.sidecar("buyer", "shop", unlimited...), n.sidecar("vendor", "mill", append(unlimited, manual...)...)
	stock(shop, mill, count)
	start, items, rows := today-130, make([]string, count), make([]string, count)
	for i := range items {
		items[i], rows[i] = fmt.Sprint("part ", i), fmt.Sprintf("%s,part %d,390", start+1, i)
	}
	for some := range slices.Chunk(items, 500) {
		approveAll(mill, proposeFrom(shop, mill, some, start))
	}
	shop.awaitText("/v1/status", `"open_negotiations":0`)
	b.ResetTimer()
	for _, p := range []*party{shop, mill} {
		p.expect(200, fmt.Sprintf("PUT /v1/deliveries?complete_from=%s&complete_through=%s", start, today),
			asFile(rows))
	}
	for _, p := range []*party{shop, mill} {
		testnet.Within(b, 10*time.Minute, "all are settled", func() bool {
			return strings.Contains(p.expect(200, "GET /metrics", ""), fmt.Sprint(`"statement.settled"} `, count))
		})
	}
	b.ReportMetric(count/b.Elapsed().Seconds(), "statements/s")
}

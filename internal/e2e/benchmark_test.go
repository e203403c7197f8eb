//go:build unix

package e2e

import (
	"bufio"
	"crypto/ed25519"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// writeItems writes random items as shop.csv, mill.csv and both.csv.
func (n *network) writeItems(count int) {
	var files [3]*bufio.Writer
	const buyerColumns = "demand,demand_sd,order_cost,shipment_cost,buyer_holding_cost,backorder_cost," +
		"lead_time_days,pack_size"
	const vendorColumns = "production_rate,setup_cost,vendor_holding_cost,max_shipments_per_batch"
	write := func(name, buyer, vendor string) {
		for i, figures := range []string{buyer, vendor, buyer + "," + vendor} {
			fmt.Fprintf(files[i], "%s,%s\n", name, figures)
		}
	}
	for i, name := range []string{"shop.csv", "mill.csv", "both.csv"} {
		file := testnet.Must(os.Create(filepath.Join(n.dir, name)))
		files[i] = bufio.NewWriter(file)
		defer func() { testnet.Must(0, files[i].Flush()); file.Close() }()
	}
	write("item", buyerColumns, vendorColumns)
	source := rand.NewPCG(1, 1)
	for number := range count {
		item := game.RandomItem(source, number)
		b, v := item.Buyer, item.Vendor
		write(fmt.Sprintf("SKU-%07d", number),
			fmt.Sprintf("%.0f,%.2f,%.2f,%.2f,%.2f,%.2f,%v,%v", b.Demand, b.DemandSD, b.OrderCost, b.ShipmentCost,
				b.HoldingCost, b.BackorderCost, b.LeadTimeDays, b.PackSize),
			fmt.Sprintf("%.0f,%.2f,%.2f,%d", v.ProductionRate, v.SetupCost, v.HoldingCost, v.MaxShipmentsPerBatch))
	}
}

// peakMB is the most memory that an ended process, or the largest of its children, held.
func peakMB(state *os.ProcessState) float64 {
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" {
		return peak / 1e6
	}
	return peak * 1024 / 1e6
}

// statusMB reads a figure of a running process on Linux. The peak that an ended
// one reports would include this process's own, which a long log has raised.
func statusMB(p *process, field string) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	if err != nil {
		p.t.Skip("skipped, because there is no /proc")
	}
	return testnet.Must(strconv.ParseFloat(find(field+`:\s+(\d+)`, string(status)), 64)) * 1024 / 1e6
}

func runOnItems(b *testing.B, count int, command string) {
	n := newNetwork(b)
	n.writeItems(count)
	peak := 0.0
	for b.Loop() {
		cmd := n.command(command, "both.csv", "-o", "out.csv")
		if output, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v: %s", err, output)
		}
		peak = max(peak, peakMB(cmd.ProcessState))
	}
	b.ReportMetric(peak, "peak-MB")
	b.ReportMetric(float64(b.N*count)/b.Elapsed().Seconds(), "items/s")
}

func BenchmarkSolve(b *testing.B) {
	old, solve := buildRelease(b, baseline), []string{"solve"}
	for _, count := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) { old.runBeside(b, count, solve, solve) })
	}
}

func BenchmarkNegotiate(b *testing.B) {
	for _, count := range []int{1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			runOnItems(b, count, "negotiate")
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N*count)/signatureTime().Seconds(), "×signatures")
		})
	}
}

func BenchmarkContract(b *testing.B) {
	old := buildRelease(b, baseline)
	for name, flags := range map[string][]string{
		"lines": {"--contract"}, "calendar": {"--delivery-cost", "60", "--vendor-delivery-cost", "300"},
	} {
		b.Run(name, func(b *testing.B) {
			old.runBeside(b, 10_000, []string{"negotiate"}, append([]string{"negotiate"}, flags...))
		})
	}
}

// signatureTime is what one agreement's signatures take on one core: each party
// signs, and the coordinator and both parties check both.
func signatureTime() time.Duration {
	const samples = 2000
	public, private, _ := ed25519.GenerateKey(nil)
	message, began := make([]byte, 250), time.Now()
	for range 2 * samples {
		signature := ed25519.Sign(private, message)
		for range 3 {
			ed25519.Verify(public, message, signature)
		}
	}
	return time.Since(began) / samples
}

// roundTrip opens a negotiation, and asks for it until it has agreed.
func roundTrip(shop *party) time.Duration {
	began, id := time.Now(), shop.open("widget")
	for decode[sidecar.Negotiation](shop.expect(200, "GET /v1/negotiations/"+id, "")).Status != protocol.StatusAgreed {
		if time.Sleep(500 * time.Microsecond); time.Since(began) > testnet.Patience {
			shop.t.Fatal("no agreement")
		}
	}
	return time.Since(began)
}

// catchUp returns once both have checked the whole ledger for lost news, which lags
// under full load. Only that check can tell a sidecar of an opening made while it was away.
func (n *network) catchUp(shop, mill *party) (restartedShop, restartedMill *party) {
	shop.stop()
	mill.stop()
	shop = n.sidecar("buyer", "shop")
	shop.expect(200, "PUT /v1/items/widget", buyerSheet)
	id := shop.open("widget")
	mill = n.sidecar("vendor", "mill")
	shop.awaitStatus(id, protocol.StatusRejected) // the vendor has no sheet yet
	mill.expect(200, "PUT /v1/items/widget", vendorSheet)
	shop.stop()
	id = mill.open("widget")
	shop = n.sidecar("buyer", "shop")
	mill.awaitStatus(id, protocol.StatusAgreed)
	return shop, mill
}

// BenchmarkSidecars has them negotiate a catalogue, restarts everything on that
// history, and then times single negotiations.
func BenchmarkSidecars(b *testing.B) {
	for _, count := range []int{1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			n := newNetwork(b)
			n.writeItems(count)
			watching := func(name string, more ...string) []string { return append(more, "--watch", name+".csv") }
			coordinator := n.coordinator()
			mill := n.sidecar("vendor", "mill", watching("mill")...)
			shop := n.sidecar("buyer", "shop", watching("shop", "--renegotiate")...)
			began := time.Now()
			for ended := 0; ended < count; time.Sleep(200 * time.Millisecond) {
				if ended = strings.Count(shop.log.String(), "negotiation ended"); time.Since(began) > 20*time.Minute {
					b.Fatalf("only %d ended", ended)
				}
			}
			rate := float64(count) / time.Since(began).Seconds()
			busiest := max(statusMB(shop.process, "VmHWM"), statusMB(mill.process, "VmHWM"))
			heap := max(statusMB(shop.process, "RssAnon"), statusMB(mill.process, "RssAnon"))
			began = time.Now()
			shop, mill = n.catchUp(shop, mill)
			catchingUp := time.Since(began)
			for _, p := range []*process{shop.process, mill.process, coordinator} {
				p.stop()
			}

			began = time.Now()
			coordinator = n.coordinator()
			coordinatorStart := time.Since(began)
			shop = n.sidecar("buyer", "shop")
			shop.awaitReady(200)
			sidecarStart := time.Since(began) - coordinatorStart
			n.sidecar("vendor", "mill").awaitReady(200)
			var times []time.Duration
			for range 300 {
				times = append(times, roundTrip(shop))
			}
			slices.Sort(times)
			for unit, value := range map[string]float64{
				"ns/op": 0, "catalogue-items/s": rate, "catch-up-s": catchingUp.Seconds(), "sidecar-busy-MB": busiest,
				"sidecar-heap-MB": heap, "sidecar-restarted-MB": statusMB(shop.process, "VmHWM"),
				"coordinator-restarted-MB": statusMB(coordinator, "VmHWM"),
				"coordinator-start-ms":     1000 * coordinatorStart.Seconds(),
				"sidecar-start-ms":         1000 * sidecarStart.Seconds(),
				"median-ms":                1000 * times[len(times)/2].Seconds(),
				"p95-ms":                   1000 * times[len(times)*95/100].Seconds(),
			} {
				b.ReportMetric(value, unit)
			}
		})
	}
}

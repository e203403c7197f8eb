//go:build unix

package e2e

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/testnet"
)

// writeHistory writes three years of daily sales, with a line for each figure or a column for each item.
func (n *network) writeHistory(items int, wide bool) {
	file := testnet.Must(os.Create(n.path("history.csv")))
	defer file.Close()
	out, dice := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 1))
	if out.WriteString("Date"); !wide {
		out.WriteString(",Item,Quantity")
	}
	for item := 0; wide && item < items; item++ {
		fmt.Fprintf(out, ",SKU-%05d", item)
	}
	for day := range 3 * 365 {
		date := time.Date(2023, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		for item := range items {
			sold := int(float64(1+item%50) * (1 + 0.3*math.Sin(float64(day+item)/58)) * dice.ExpFloat64())
			switch {
			case !wide:
				fmt.Fprintf(out, "\n%s,SKU-%05d,%d", date, item, sold)
			case item == 0:
				fmt.Fprintf(out, "\n%s,%d", date, sold)
			default:
				fmt.Fprintf(out, ",%d", sold)
			}
		}
	}
	testnet.Must(0, out.Flush())
}

func BenchmarkForecast(b *testing.B) {
	const (
		items = 10_000
		costs = " --set order_cost=40 --set buyer_holding_cost=2 --set service_level=0.95 --set lead_time_days=14"
	)
	for _, layout := range []string{"lines", "columns"} {
		n := newNetwork(b)
		n.writeHistory(items, layout == "columns")
		for _, command := range []string{"demand history.csv --forecast", "backtest --sales history.csv" + costs} {
			args := strings.Fields(command + " -o out.csv")
			b.Run(layout+"/"+args[0], func(b *testing.B) {
				for b.Loop() {
					cmd := n.command(args...)
					if output, err := cmd.CombinedOutput(); err != nil ||
						strings.Count(n.read("out.csv"), "SKU-") != items {
						b.Fatalf("%v: %s", err, output)
					}
					b.ReportMetric(peakMB(cmd.ProcessState), "peak-MB")
				}
			})
		}
	}
}

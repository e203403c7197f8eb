package coordinator_test

import (
	"context"
	"crypto/ed25519"
	"fmt"
	"os"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/buyer"
	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
	"github.com/jointlot/jointlot/vendor"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// All three roles in one program. Between companies, each needs a NATS account of its own.
func Example() {
	ctx, store := context.Background(), must(os.MkdirTemp("", "ledger"))
	defer os.RemoveAll(store)
	broker := must(server.NewServer(&server.Options{
		DontListen: true, JetStream: true, StoreDir: store, SyncAlways: true, NoSigs: true,
	}))
	broker.Start()
	defer broker.Shutdown()
	conn := must(nats.Connect("", nats.InProcessServer(broker)))
	defer conn.Close()

	shopPublic, shopKey, _ := ed25519.GenerateKey(nil)
	millPublic, millKey, _ := ed25519.GenerateKey(nil)
	members := map[string]coordinator.Member{
		"shop": {Role: protocol.Buyer, Key: shopPublic}, "mill": {Role: protocol.Vendor, Key: millPublic},
	}
	hub := must(coordinator.Start(ctx, conn, coordinator.Config{Members: func(name string) (coordinator.Member, bool) {
		member, enrolled := members[name]
		return member, enrolled
	}}))
	defer hub.Close()

	mill := must(vendor.Start(conn, agent.Config{
		Name: "mill", Key: millKey,
		Partners: func(name string) (ed25519.PublicKey, bool) { return shopPublic, name == "shop" },
		Sheets: func(item, _ string) (protocol.Sheet, bool, error) {
			return protocol.Sheet{
				Vendor: &solver.Vendor{ProductionRate: 3200, SetupCost: 400, HoldingCost: 4},
			}, item == "widget", nil
		},
	}))
	defer mill.Close()

	ended := make(chan agent.Case, 1)
	shop := must(buyer.Start(conn, agent.Config{
		Name: "shop", Key: shopKey,
		Partners: func(name string) (ed25519.PublicKey, bool) { return millPublic, name == "mill" },
		OnChange: func(c agent.Case) {
			if c.Ended() {
				ended <- c
			}
		},
	}))
	defer shop.Close()

	must(shop.Open(ctx, agent.Opening{
		Item: "widget", Partner: "mill",
		Sheet: protocol.Sheet{
			Buyer: &solver.Buyer{
				Demand: 1000, DemandSD: 5, OrderCost: 50, ShipmentCost: 25, HoldingCost: 5, BackorderCost: 15,
			},
		},
		Rules: protocol.Rules{
			Mode: protocol.Mediated, Rounds: 20, ValidDays: 365, Deadline: time.Now().Add(time.Minute),
		},
	}))
	agreement := (<-ended).View.Outcome.Agreement
	fmt.Printf("shipments of %.2f, for which the vendor pays %v a year\n",
		agreement.ShipmentSize, agreement.SidePayment)
	// Output: shipments of 187.80, for which the vendor pays 7.61 a year
}

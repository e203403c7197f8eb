package agent_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/buyer"
	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/vendor"
)

// member is a running agent whose latest case, and everything it was sent, can be inspected.
type member struct {
	*agent.Agent
	t    *testing.T
	role protocol.Role

	mu       sync.Mutex
	latest   agent.Case
	received bytes.Buffer
}

func join(net *testnet.Net, name string, policy agent.Policy) *member {
	m := &member{t: net.T, role: net.Cards[name].Role}
	config := net.AgentConfig(name)
	config.Policy = policy
	config.OnChange = func(c agent.Case) {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.latest = c
	}
	start := vendor.Start
	if m.role == protocol.Buyer {
		start = buyer.Start
	}
	m.Agent = testnet.Must(start(net.Connect(name), config))
	net.T.Cleanup(m.Close)
	return m
}

// tap records all that reaches the party's NATS account, on a second connection.
func (m *member) tap(net *testnet.Net, name string) {
	conn := net.Connect(name)
	testnet.Must(conn.Subscribe(">", func(msg *nats.Msg) {
		m.mu.Lock()
		defer m.mu.Unlock()
		if msg.Subject != protocol.SendSubject(name) {
			m.received.Write(msg.Data)
		}
	}))
	testnet.Must(0, conn.Flush())
}

func (m *member) open(partner, item string, timeout time.Duration) agent.Case {
	return testnet.Must(m.Open(m.t.Context(), agent.Opening{
		Item: item, Partner: partner, Sheet: testnet.Sheet(m.role), Rules: testnet.Rules(timeout),
	}))
}

func (m *member) await(what string, holds func(*agent.Case) bool) (c agent.Case) {
	m.t.Helper()
	testnet.Eventually(m.t, what, func() bool {
		m.mu.Lock()
		defer m.mu.Unlock()
		c = m.latest
		return holds(&c)
	})
	return c
}

func (m *member) outcome() *protocol.Outcome {
	m.t.Helper()
	return m.await("the negotiation ends", (*agent.Case).Ended).View.Outcome
}

func TestEitherPartyOpensAndBothHoldTheSameAgreement(t *testing.T) {
	for _, opener := range []protocol.Role{protocol.Buyer, protocol.Vendor} {
		net := testnet.New(t)
		net.Coordinator(coordinator.Config{})
		shop, mill := join(net, "shop", agent.Policy{}), join(net, "mill", agent.Policy{})
		if opener == protocol.Buyer {
			shop.open("mill", "widget", time.Minute)
		} else {
			mill.open("shop", "widget", time.Minute)
		}
		ours, theirs := shop.outcome().Agreement, mill.outcome().Agreement
		if ours == nil || ours.SidePayment != 761 ||
			!bytes.Equal(testnet.Must(json.Marshal(ours)), testnet.Must(json.Marshal(theirs))) {
			t.Errorf("opened by the %s: %+v and %+v", opener, ours, theirs)
		}
	}
}

func TestDisclosureOnTheWire(t *testing.T) {
	for _, disclosure := range []protocol.Disclosure{protocol.DiscloseToCoordinator, protocol.DiscloseOpenly} {
		net := testnet.New(t)
		net.Coordinator(coordinator.Config{})
		shop, mill := join(net, "shop", agent.Policy{Disclosure: disclosure}), join(net, "mill",
			agent.Policy{Disclosure: disclosure})
		shop.tap(net, "shop")
		mill.tap(net, "mill")
		shop.open("mill", "widget", time.Minute)
		for listener, secrets := range map[*member][]string{
			shop: {"production_rate", "setup_cost", "holding_cost"},
			mill: {"demand_sd", "order_cost", "backorder_cost", "holding_cost"},
		} {
			var heard string
			listener.await("the tap hears the agreement", func(*agent.Case) bool {
				heard = listener.received.String()
				return strings.Contains(heard, "vendor_signature")
			})
			for _, secret := range secrets {
				if strings.Contains(heard, secret) != (disclosure == protocol.DiscloseOpenly) {
					t.Errorf("under %s disclosure, the %s and %s: %s", disclosure, listener.role, secret, heard)
				}
			}
			if strings.Contains(heard, "886.83") || strings.Contains(heard, "1355.67") {
				t.Errorf("the %s was sent a party's total cost: %s", listener.role, heard)
			}
		}
	}
}

func TestNoDealHasAReason(t *testing.T) {
	for reason, c := range map[string]struct {
		opener, item string
		vendor       agent.Policy
	}{
		"less than its minimum gain":    {"shop", "widget", agent.Policy{MinGain: 4.27}},
		"no valid cost sheet":           {"shop", "gadget", agent.Policy{}},
		"it has not named this partner": {"rival", "widget", agent.Policy{}},
	} {
		net := testnet.New(t)
		net.Coordinator(coordinator.Config{})
		join(net, "mill", c.vendor)
		opener := join(net, c.opener, agent.Policy{})
		opener.open("mill", c.item, time.Minute)
		if got := opener.outcome(); got.Status != protocol.StatusRejected || !strings.Contains(got.Reason, reason) {
			t.Errorf("got %+v, want a rejection for %q", got, reason)
		}
	}
}

func TestASilentPartnerMeansExpiry(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop := join(net, "shop", agent.Policy{})
	shop.open("mill", "widget", time.Second)
	got := shop.outcome()
	if got.Status != protocol.StatusExpired ||
		got.Reason != "the vendor did not state its position before the deadline" {
		t.Errorf("got %+v", got)
	}
}

func TestLatecomersCatchUp(t *testing.T) {
	net := testnet.New(t)
	shop := join(net, "shop", agent.Policy{})
	shop.open("mill", "widget", time.Minute)
	net.Coordinator(coordinator.Config{})
	shop.await("the coordinator has the opening", func(c *agent.Case) bool { return c.View.Revision > 0 })
	if got := join(net, "mill", agent.Policy{}).outcome(); got.Status != protocol.StatusAgreed {
		t.Errorf("got %+v", got)
	}
}

func TestAPersonMayCounterButNotSignALoss(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop := join(net, "shop", agent.Policy{Manual: true})
	join(net, "mill", agent.Policy{})
	id := shop.open("mill", "widget", time.Minute).View.ID
	view := shop.await("the proposal arrives", func(c *agent.Case) bool {
		return c.View.Round() == 0 && c.Pending == nil
	}).View
	terms := view.Offer()[0]

	terms.SidePayment = 334
	if _, err := shop.Answer(t.Context(), id, 0, agent.Counter(terms)); !errors.Is(err, agent.ErrLoss) {
		t.Errorf("got %v, want ErrLoss", err)
	}
	terms.SidePayment = 1000
	if _, err := shop.Answer(t.Context(), id, 1, agent.Counter(terms)); err == nil {
		t.Error("answered a round that does not exist")
	}
	testnet.Must(shop.Answer(t.Context(), id, 0, agent.Counter(terms)))
	if got := shop.outcome().Agreement; got == nil || got.Terms != terms || got.Round != 1 {
		t.Errorf("got %+v, want %+v in round 1", got, terms)
	}
}

func TestACoordinatorCannotForgeAnAgreement(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop := join(net, "shop", agent.Policy{})
	join(net, "mill", agent.Policy{Manual: true})
	shop.open("mill", "widget", time.Minute)
	view := shop.await("the buyer has signed", func(c *agent.Case) bool {
		return c.View.SignedBy == protocol.Buyer
	}).View

	contract := view.Contract(0, view.Offer()[0])
	view.Revision, view.Status = view.Revision+1, protocol.StatusAgreed
	view.Outcome = &protocol.Outcome{Status: protocol.StatusAgreed, Agreement: &protocol.Agreement{
		Contract: contract, DiscountPerUnit: 0.00761,
		BuyerSignature:  contract.Sign(protocol.Buyer, net.Identities["shop"].SigningKey()),
		VendorSignature: contract.Sign(protocol.Vendor, net.Identities["coordinator"].SigningKey()),
	}}
	testnet.Must(0, net.Connect("coordinator").Publish(protocol.NewsSubject("shop"), testnet.Must(json.Marshal(view))))
	got := shop.outcome()
	if got.Status != protocol.StatusInvalid || !strings.Contains(got.Reason, "vendor's signature") {
		t.Errorf("got %+v", got)
	}
}

func TestOpenDisclosureLetsAPartyCatchAnUnfairProposal(t *testing.T) {
	view := protocol.View{
		Header: protocol.Header{Rules: testnet.Rules(time.Minute)}, Turn: protocol.Buyer,
		Demand: 1000, IndependentShipmentSize: 172.0166, PartnerSheet: testnet.Sheet(protocol.Vendor),
	}
	for terms, want := range map[protocol.Terms]protocol.MessageType{
		{ShipmentSize: 187.80465, SidePayment: 761}: protocol.TypeAccept,
		{ShipmentSize: 187.80465, SidePayment: 500}: protocol.TypeReject,
		{ShipmentSize: 180, SidePayment: 761}:       protocol.TypeReject,
	} {
		view.Rounds = []protocol.Round{{By: protocol.Coordinator, Terms: []protocol.Terms{terms}}}
		seat := agent.Seat{Side: buyer.Side{}, Sheet: testnet.Sheet(protocol.Buyer)}
		if got, _ := seat.Next(&view); got.Type != want {
			t.Errorf("%+v: got %+v, want %s", terms, got, want)
		}
	}
}

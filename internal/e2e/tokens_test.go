//go:build unix

package e2e

import (
	"fmt"
	"math"
	"net/url"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func (n *network) addToken(dir, name string, args ...string) string {
	command := n.command(append([]string{"tokens", "add", name, "--dir", dir}, args...)...)
	return strings.TrimSpace(string(testnet.Must(command.Output())))
}

// as is the same sidecar, called with another token.
func (p *party) as(token string) *party {
	other := *p
	other.token = token
	return &other
}

// propose has shop open a negotiation on each item, each with a larger gain than the one before.
// It returns their ids once all wait at mill.
func propose(shop, mill *party, items ...string) (ids []string) {
	for i, item := range items {
		route := "PUT /v1/items/" + url.PathEscape(item)
		shop.expect(200, route, buyerSheet)
		mill.expect(200, route, lotForLot(fmt.Sprint(400+100*i)))
		ids = append(ids, shop.open(item))
	}
	for _, id := range ids {
		mill.awaitText("/v1/negotiations/"+id, `"status":"awaiting_approval"`, `"turn":"vendor"`)
	}
	return ids
}

func TestNamedTokensHaveTheirRightsUntilRevoked(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	reader := n.addToken("mill", "rita") // before the start
	shop, mill := n.pair(nil, manual)
	rita, ada := mill.as(reader), mill.as(n.addToken("mill", "ada", "--approve"))
	id := propose(shop, mill, "bolt")[0]

	expectAll(t, n.mustRun("tokens", "list", "--dir", "mill", "--format", "csv"), "ada,approve", "rita,read")
	expectAll(t, mill.expect(200, "GET /v1/caller", ""), `"name":"api-token"`, `"right":"operate"`)
	rita.expect(200, "GET /v1/negotiations/"+id, "")
	for _, route := range []string{
		"POST /v1/negotiations/" + id + "/accept", "POST /v1/moves", "PUT /v1/items", "DELETE /v1/items/bolt",
	} {
		expectAll(t, rita.expect(403, route, "{}"), "may only read")
	}
	for _, route := range []string{"/v1/store-copy", "/v1/webhooks/x/rotate", "/v1/webhooks/x/skip"} {
		expectAll(t, ada.expect(403, "POST "+route, "{}"), "needs the folder's api-token")
	}
	shop.as(ada.token).expect(401, "GET /v1/status", "")

	n.env = []string{"JOINTLOT_TOKEN=" + rita.token}
	n.refuses(1, "the token of rita may only read", "negotiations", "accept", id, "--dir", "mill")
	n.mustRun("backup", "--dir", "mill", "mill.zip") // which goes by the folder's own token
	n.env = []string{"JOINTLOT_TOKEN=" + ada.token}
	n.mustRun("negotiations", "accept", id, "--url", mill.url)
	mill.await(`"move":"accept","by":"ada"`)

	n.refuses(2, "ada has a token already", "tokens", "add", "ada", "--dir", "mill")
	n.refuses(2, "the folder's own token", "tokens", "add", "api-token", "--dir", "mill")
	n.refuses(2, "lower-case letters", "tokens", "revoke", "../card", "--dir", "mill")
	n.refuses(2, "bob has no token", "tokens", "revoke", "bob", "--dir", "mill")
	n.refuses(2, "coordinator's folder", "tokens", "add", "bob", "--dir", "coordinator")
	n.mustRun("tokens", "revoke", "ada", "--dir", "mill")
	ada.expect(401, "GET /v1/status", "")

	mill.stop()
	expectAll(t, n.mustRun("restore", "mill.zip", "--dir", "restored"), "tokens of ada, rita")
	n.sidecar("vendor", "restored").as(rita.token).expect(200, "GET /v1/status", "")
}

func TestEachOfManyMovesHasItsOwnResult(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair([]string{"--rounds", "4"}, manual)
	ids := propose(shop, mill, "a", "b", "c", "d", "e")
	moves := fmt.Sprintf(`{"moves":[{"id":%q,"move":"accept","round":0},{"id":"none","move":"accept","round":0},
		{"id":%q,"move":"counter","round":0,"share":0.8},{"id":%q,"move":"reject","round":0,"reason":"no room"},
		{"id":%q,"move":"accept","round":1},{"id":%q,"move":"counter","round":0,"side_payment":1e6}]}`,
		ids[0], ids[1], ids[2], ids[3], ids[4])
	for range 2 { // a repeat finds its work done
		var codes []int
		for _, result := range decode[sidecar.MoveResults](mill.expect(200, "POST /v1/moves", moves)).Results {
			codes = append(codes, result.Code)
		}
		if got := fmt.Sprint(codes); got != "[202 404 202 202 409 422]" {
			t.Fatalf("got %s", got)
		}
		mill.awaitStatus(ids[0], protocol.StatusAgreed)
		if got := mill.awaitStatus(ids[1], protocol.StatusAgreed); math.Abs(*got.Gain()-*got.Saving*0.8) > 0.011 {
			t.Errorf("a share of 0.8 of %v gives %v", *got.Saving, *got.Gain())
		}
		expectAll(t, shop.awaitStatus(ids[2], protocol.StatusRejected).Reason, "no room")
	}
	accept := fmt.Sprintf(`{"id":%q,"move":"accept","round":0}`, ids[3])
	expectAll(t, mill.expect(422, "POST /v1/moves", `{"moves":[`+accept+","+accept+`]}`), "moves[0] and moves[1]")
	expectAll(t, mill.expect(422, "POST /v1/moves", `{"moves":[{"id":"x","move":"accept"}]}`), "round")
	expectAll(t, mill.expect(422, "POST /v1/negotiations/"+ids[3]+"/accept", `{"share":0.5}`), "only for a counter")
	if waiting := mill.negotiations("status=awaiting_approval"); len(waiting) != 2 {
		t.Errorf("%d still wait, want the 2 that were refused", len(waiting))
	}
}

func TestAnsweringManyFromTheCommandLine(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair([]string{"--rounds", "4"}, manual)
	ids := propose(shop, mill, "a", "b", "c", "d", "e")
	command := func(args ...string) []string { return append([]string{"negotiations", "--dir", "mill"}, args...) }
	n.refuses(2, "either the id", command("accept")...)
	n.refuses(2, "either the id", command("accept", "--all", ids[0])...)
	n.refuses(2, "go with --all", command("accept", ids[0], "--min-gain", "1")...)
	n.refuses(2, "with --share", command("counter", "--all", "--side-payment", "9")...)
	n.refuses(2, "is at round 0", command("accept", ids[0], ids[1], "--round", "1")...)

	gain := func(i int) string { return fmt.Sprint(*mill.awaitStatus(ids[i], sidecar.AwaitingApproval).Own.Gain) }
	expectAll(t, n.mustRun(command("accept", "--all", "--min-gain", gain(3))...), "answered 2 offers of 2", ids[4])
	expectAll(t, n.mustRun(command("reject", "--all", "--max-gain", gain(0))...), "answered 1 offer of 1", ids[0])
	n.refuses(2, "answered 2 offers of 3", command("counter", ids[1], "none", ids[2], "--share", "0.6")...)
	mill.awaitAgreements(4)
	mill.awaitStatus(ids[0], protocol.StatusRejected)
	expectAll(t, n.mustRun(command("accept", "--all")...), "answered 0 offers")
}

func TestADryRunOfItemsStoresNothing(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	_, mill := n.pair(nil, nil)
	const file = "Ref;Output;Setup Cost\nwidget;3.200;450\nbolt;90.000;120\n"
	options := url.Values{"option": {
		"column=item=Ref", "column=production_rate=Output", "unit=production_rate=year", "set=vendor_holding_cost=4",
		"decimal=comma", "where=Ref!=a,b",
	}}.Encode()
	before := mill.expect(200, "GET /v1/items", "")
	expectAll(t, mill.expect(200, "PUT /v1/items?dry_run=true", file), `"problems"`, "--column", `"created":0`)
	expectAll(t, mill.expect(200, "PUT /v1/items?dry_run=true&"+options, file), `"created":1,"changed":1`,
		"Output → production_rate", `"production_rate":"90000"`, `"setup_cost":"400"`)
	expectAll(t, mill.expect(422, "PUT /v1/items?option=colum=x", file), "did you mean column?")
	if after := mill.expect(200, "GET /v1/items", ""); after != before {
		t.Errorf("a dry run left %s", after)
	}
	expectAll(t, mill.expect(200, "PUT /v1/items?"+options, file), `"created":1,"changed":1`)
	expectAll(t, mill.expect(200, "GET /v1/items/bolt", ""), `"production_rate":90000`)
}

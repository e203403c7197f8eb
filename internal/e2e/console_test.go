//go:build unix

package e2e

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// signIn returns a visitor with a session at the party's console.
func (p *party) signIn() *visitor {
	p.t.Helper()
	v := newVisitor(p.t, p.url)
	expectAll(p.t, v.post(200, "/console/sign-in", "token="+p.token), "Sign out")
	return v
}

// upload sends a file as a browser would, and returns the page that it leads to.
func (v *visitor) upload(want int, kind, content string) string {
	v.t.Helper()
	return v.post(want, "/console/files/"+kind,
		"--edge\r\nContent-Disposition: form-data; name=file; filename=f.csv\r\n\r\n"+content+"\r\n--edge--\r\n",
		"Content-Type", "multipart/form-data; boundary=edge")
}

func TestAConsoleSessionIsWorthNoMoreThanItsToken(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, manual)
	id := propose(shop, mill, "bolt")[0]
	page, approval := "/console/negotiations/"+id, "move=accept&round=0&pick="+id+":0"

	stranger := newVisitor(t, mill.url)
	expectAll(t, stranger.get(200, "/"), "Sign in to mill")
	expectAll(t, stranger.get(200, page), `name="next" value="`+page)
	expectAll(t, stranger.post(200, page, approval), "nothing was done")
	expectAll(t, stranger.post(403, "/console/sign-in", "token="+shop.token), "not known here")
	if strings.Contains(stranger.heard.String(), "bolt") {
		t.Error("a stranger saw an item")
	}

	rita := mill.as(n.addToken("mill", "rita")).signIn()
	if seen := rita.get(200, "/") + rita.get(200, page); !strings.Contains(seen, "bolt") ||
		strings.Contains(seen, `name="move"`) {
		t.Error("a reader does not see the proposal, or is offered a move")
	}
	rita.post(403, page, approval)
	rita.post(403, "/console/decide", approval)
	rita.upload(403, "items", "item\n")

	ada := mill.as(n.addToken("mill", "ada", "--approve")).signIn()
	for _, site := range []string{"cross-site", "same-site"} { // the second is another port of this host
		ada.post(403, page, approval, "Sec-Fetch-Site", site)
	}
	ada.post(403, "/console/decide", approval, "Origin", shop.url)
	cookie := ada.client.Jar.Cookies(testnet.Must(url.Parse(mill.url + page)))[0].String()
	mill.expect(401, "GET /v1/status", "", "Authorization", "", "Cookie", cookie)

	// One browser can be signed in to both.
	ada.url = shop.url
	expectAll(t, ada.post(200, "/console/sign-in", "next=/console/status&token="+shop.token), "<h1>Status")
	ada.url = mill.url
	expectAll(t, ada.get(200, page), "Approve and sign")

	n.mustRun("tokens", "revoke", "ada", "--dir", "mill")
	n.addToken("mill", "ada", "--approve")
	expectAll(t, ada.post(200, page, approval), "Your session has ended, so nothing was done")
	mill.awaitStatus(id, sidecar.AwaitingApproval)

	cookie = rita.client.Jar.Cookies(testnet.Must(url.Parse(mill.url + page)))[0].String()
	rita.post(200, "/console/sign-out", "")
	expectAll(t, stranger.request(200, "GET", page, "", "Cookie", cookie), "Sign in to mill")
}

func TestTheConsolesCookieIsGuarded(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	mill := n.sidecar("vendor", "mill")
	mill.client = &http.Client{
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	for origin, secure := range map[string]bool{mill.url: false, "https://proxy.example": true} {
		_, _, header, err := mill.try("POST /console/sign-in", "token="+mill.token, "Origin", origin,
			"Sec-Fetch-Site", "same-origin", "Content-Type", "application/x-www-form-urlencoded")
		testnet.Must(0, err)
		cookie := testnet.Must(http.ParseSetCookie(header.Get("Set-Cookie")))
		if !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode || cookie.Secure != secure ||
			cookie.Path != "/console/" || strings.Contains(cookie.Value, mill.token) {
			t.Errorf("from %s: %v", origin, cookie)
		}
		expectAll(t, header.Get("Content-Security-Policy"), "default-src 'none'", "frame-ancestors 'none'")
	}
}

func TestTheConsoleSignsOnlyWhatWasSeen(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair([]string{"--rounds", "4", "--approval", "manual"}, manual)
	var ids []string
	for _, item := range []string{"bolt", "nut"} {
		shop.expect(200, "PUT /v1/items/"+item, buyerSheet)
		mill.expect(200, "PUT /v1/items/"+item, vendorSheet)
		ids = append(ids, shop.awaitStatus(shop.open(item), sidecar.AwaitingApproval).ID)
		mill.awaitStatus(ids[len(ids)-1], sidecar.AwaitingApproval)
	}
	v, seen := mill.signIn(), "move=accept&pick="+ids[0]+":0&pick="+ids[1]+":0"
	expectAll(t, v.post(200, "/console/review", seen), "Approve 2 proposals?")
	shop.expect(202, "POST /v1/negotiations/"+ids[0]+"/counter", `{"share":0.9}`)
	mill.awaitText("/v1/negotiations/"+ids[0], `"round":1`)

	expectAll(t, v.post(200, "/console/review", seen), "Approve 1 proposal?", "changed or ended since you saw them")
	expectAll(t, v.post(200, "/console/decide", seen), "Approved 1 proposal.",
		"Not approved: the negotiation is at round 1")
	page := "/console/negotiations/" + ids[0]
	v.post(409, page, "move=accept&round=0")
	for form, want := range map[string]string{
		"move=accept": "which offer you saw", "move=open&round=1": "Choose whether",
		"move=counter&round=1&share=&payment=":       "either a payment or your share",
		"move=counter&round=1&payment=1,250":         "in two ways",
		"move=counter&round=1&share=101":             "from 0 to 100",
		"move=counter&round=1&payment=99999":         "worse than",
		"move=reject&round=1&reason=two%0Alines":     "The reason",
		"move=counter&round=1&payment=5&size=-1":     "above 0",
		"move=counter&round=1&payment=1000000000e10": "The payment",
	} {
		expectAll(t, v.post(422, page, form), want)
	}
	expectAll(t, v.post(200, "/console/review", "move=accept"), "Tick at least one")
	v.get(404, "/console/negotiations/none")
	v.get(404, "/console/negotiations/%2E%2E")
	v.get(404, "/console/nothing")
	mill.awaitStatus(ids[0], sidecar.AwaitingApproval)

	expectAll(t, v.post(200, "/console/negotiations/"+ids[1], "move=withdraw&round=0"), "Withdrawn.")
	shop.awaitStatus(ids[1], protocol.StatusRejected)
}

func TestTheConsoleStoresOnlyTheFileThatWasPreviewed(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	mill := n.sidecar("vendor", "mill")
	v := mill.signIn()
	const header = "item,production_rate,setup_cost,holding_cost\n"
	const action = `method="post" action="(/console/files/[^"]+)"`
	first := find(action, v.upload(200, "items", header+"first,3200,400,4\n"))
	second := find(action, v.upload(200, "items", header+"second,3200,400,4\n"))
	expectAll(t, v.post(404, first, ""), "no longer waiting")
	mill.signIn().post(404, second, "")
	expectAll(t, v.post(200, second, ""), "1 new")
	v.post(404, second, "")
	mill.expect(404, "GET /v1/items/first", "")
	mill.expect(200, "GET /v1/items/second", "")

	expectAll(t, v.upload(422, "items", ""), "The file is empty")
	expectAll(t, v.upload(413, "items", strings.Repeat("x", 17<<20)), "smaller than 16 MiB")
	expectAll(t, v.upload(200, "items", "PK\x03\x04\x00\x01"), "cannot be stored")
	expectAll(t, v.post(422, "/console/files/items", "file=x"), "Choose a file")
	v.upload(404, "secrets", "x")
}

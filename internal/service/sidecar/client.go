package sidecar

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/web"
	"github.com/jointlot/jointlot/internal/service/webhook"
	"github.com/jointlot/jointlot/protocol"
)

// Client calls a running sidecar.
type Client struct {
	url, token string
	http       *http.Client
}

// NewClient returns a client of the sidecar that runs on a folder. address may be empty.
func NewClient(dir, address string, security web.Security) (*Client, error) {
	return NewClientAs("", dir, address, security)
}

// NewClientAs uses a token in place of the folder's, unless it is empty. With an address too, it needs no folder.
func NewClientAs(token, dir, address string, security web.Security) (c *Client, err error) {
	c = &Client{url: strings.TrimSuffix(address, "/"), token: strings.TrimSpace(token)}
	var f *folder.Folder
	if c.token == "" || c.url == "" {
		f, err = folder.Open(dir)
	}
	if err == nil && c.token == "" {
		c.token, err = f.Secret(folder.TokenFile)
	}
	if err != nil {
		return nil, err
	}
	if c.url == "" {
		c.url, err = f.Address()
	} else {
		err = security.CheckURL("--url", c.url)
	}
	if err != nil {
		return nil, err
	}
	trust, err := security.ClientTLS()
	c.http = &http.Client{
		Timeout: time.Minute, Transport: &http.Transport{TLSClientConfig: trust, MaxIdleConnsPerHost: 64},
	}
	return c, err
}

// Get calls a route that takes no body.
func Get[Out any](ctx context.Context, c *Client, path string) (Out, error) {
	return exchange[Out](ctx, c, http.MethodGet, path, nil)
}

// Send calls a route with a JSON body. A refusal is an [read.Problems].
func Send[Out, In any](ctx context.Context, c *Client, method, path string, in In) (out Out, err error) {
	content, err := json.Marshal(in)
	if err != nil {
		return out, err
	}
	return exchange[Out](ctx, c, method, path, bytes.NewReader(content))
}

func exchange[Out any](ctx context.Context, c *Client, method, path string, content io.Reader) (out Out, err error) {
	request, err := http.NewRequestWithContext(ctx, method, c.url+path, content)
	if err != nil {
		return out, err
	}
	request.Header.Set("Authorization", "Bearer "+c.token)
	response, err := c.http.Do(request)
	if err != nil {
		return out, fmt.Errorf("the sidecar cannot be reached: %w", err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode/100 == 2 {
		if err == nil {
			err = json.Unmarshal(answer, &out)
		}
		return out, err
	}
	problem := huma.ErrorModel{Detail: response.Status}
	_ = json.Unmarshal(answer, &problem) // the status alone will do
	if response.StatusCode == http.StatusUnauthorized {
		return out, errors.New("the sidecar does not know this token; it may have been revoked, or be another party's")
	}
	if response.StatusCode >= http.StatusTooManyRequests || response.StatusCode == http.StatusForbidden {
		return out, fmt.Errorf("the sidecar answered: %s", problem.Detail)
	}
	isUnknown := func(detail *huma.ErrorDetail) bool { return detail.Message == "unexpected property" }
	if problem.Detail == noSuchRoute || slices.ContainsFunc(problem.Errors, isUnknown) {
		return out, errors.New("the sidecar runs an older jointlot, which cannot do this; upgrade it")
	}
	problems := read.Problems{{Message: problem.Detail}}
	for _, detail := range problem.Errors {
		if len(problem.Errors) > 1 || !strings.HasSuffix(problem.Detail, detail.Message) { // or it would be said twice
			problems = append(problems, read.Place{Field: detail.Location}.Problemf("%s", detail.Message))
		}
	}
	return out, problems
}

// Negotiations returns every negotiation that the query selects.
func (c *Client) Negotiations(ctx context.Context, query url.Values) ([]Negotiation, error) {
	return all(ctx, c, "/v1/negotiations", query, func(p NegotiationPage) ([]Negotiation, *string) {
		return p.Negotiations, p.Next
	})
}

// Agreements returns every agreement that the query selects.
func (c *Client) Agreements(ctx context.Context, query url.Values) ([]Agreement, error) {
	return all(ctx, c, "/v1/agreements", query, func(p AgreementPage) ([]Agreement, *string) {
		return p.Agreements, p.Next
	})
}

// Statements returns every statement that the query selects.
func (c *Client) Statements(ctx context.Context, query url.Values) ([]StatementSummary, error) {
	return all(ctx, c, "/v1/statements", query, func(p StatementPage) ([]StatementSummary, *string) {
		return p.Statements, p.Next
	})
}

// Endings returns the agreements that hold or are to come, the next to end first.
func (c *Client) Endings(ctx context.Context, query url.Values) ([]Deal, error) {
	return all(ctx, c, "/v1/endings", query, func(p DealPage) ([]Deal, *string) { return p.Agreements, p.Next })
}

// Items returns every cost sheet that the party has stored.
func Items[Item BuyerItem | VendorItem](ctx context.Context, c *Client) ([]Item, error) {
	return all(ctx, c, "/v1/items", nil, func(p ItemPage[Item]) ([]Item, *string) { return p.Items, p.Next })
}

// PutDeliveries sends a file of them.
func (c *Client) PutDeliveries(ctx context.Context, query url.Values, file io.Reader) (DeliveryResult, error) {
	return exchange[DeliveryResult](ctx, c, http.MethodPut, "/v1/deliveries?"+query.Encode(), file)
}

// Renew opens an agreement's renewal, and returns what has come of it a moment later.
func (c *Client) Renew(ctx context.Context, id string) (Negotiation, error) {
	return postAndWait(ctx, c, AgreementRoute(id, "renew"), struct{}{})
}

// End signs an early end, or declines it, and returns the agreement as it stands once that has been sent.
func (c *Client) End(ctx context.Context, id string, end End, decline bool) (Deal, error) {
	method := map[bool]string{false: http.MethodPost, true: http.MethodDelete}[decline]
	deal, err := Send[Deal](ctx, c, method, AgreementRoute(id, "end"), end)
	for deadline := time.Now().Add(time.Second); err == nil && deal.EndRequest != nil && time.Now().Before(deadline); {
		time.Sleep(50 * time.Millisecond)
		deal, err = Get[Deal](ctx, c, AgreementRoute(id, "account"))
	}
	return deal, err
}

// NegotiationRoute returns the route of one negotiation.
func NegotiationRoute(id string) string { return "/v1/negotiations/" + url.PathEscape(id) }

// AgreementRoute returns a route below an agreement's.
func AgreementRoute(id, rest string) string {
	return "/v1/agreements/" + url.PathEscape(id) + "/" + rest
}

func all[Page, Entry any](
	ctx context.Context, c *Client, path string, query url.Values, open func(Page) ([]Entry, *string),
) (entries []Entry, err error) {
	for after := new(""); after != nil; {
		page, err := Get[Page](ctx, c, path+"?limit=1000&after="+url.QueryEscape(*after)+"&"+query.Encode())
		if err != nil {
			return nil, err
		}
		var some []Entry
		some, after = open(page)
		entries = append(entries, some...)
	}
	return entries, nil
}

// Negotiation returns one negotiation.
func (c *Client) Negotiation(ctx context.Context, id string) (Negotiation, error) {
	return Get[Negotiation](ctx, c, NegotiationRoute(id))
}

// Open opens a negotiation, and returns what has come of it a moment later.
func (c *Client) Open(ctx context.Context, opening Opening) (Negotiation, error) {
	return postAndWait(ctx, c, "/v1/negotiations", opening)
}

// Move answers a negotiation, and returns what has come of it a moment later.
func (c *Client) Move(ctx context.Context, id string, kind protocol.MessageType, answer Answer) (Negotiation, error) {
	return postAndWait(ctx, c, NegotiationRoute(id)+"/"+string(kind), answer)
}

// postAndWait gives an automatic partner a second to answer.
func postAndWait[In Opening | Answer | struct{}](
	ctx context.Context, c *Client, path string, in In,
) (Negotiation, error) {
	n, err := Send[Negotiation](ctx, c, http.MethodPost, path, in)
	deadline := time.Now().Add(time.Second)
	for err == nil && n.Status == protocol.StatusOpen && time.Now().Before(deadline) {
		time.Sleep(20 * time.Millisecond)
		n, err = c.Negotiation(ctx, n.ID)
	}
	return n, err
}

// Warnings returns the sidecar's, or none if it cannot be asked.
func (c *Client) Warnings(ctx context.Context) (warnings []string) {
	status, _ := Get[Status](ctx, c, "/v1/status") // they are only an addition to another answer
	for _, warning := range status.Warnings {
		warnings = append(warnings, "warning: "+warning)
	}
	return warnings
}

// WebhookRoute returns the route of an order for the endpoint with an id or a URL.
func WebhookRoute(endpoint, order string) string {
	if strings.Contains(endpoint, "://") {
		endpoint = webhook.ID(endpoint)
	}
	return "/v1/webhooks/" + url.PathEscape(endpoint) + "/" + order
}

// Moves answers any number of negotiations. After an error, the results are those of the moves that were sent.
func (c *Client) Moves(ctx context.Context, moves []Move) (results []MoveResult, err error) {
	for some := range slices.Chunk(moves, mostMoves) {
		answer, err := Send[MoveResults](ctx, c, http.MethodPost, "/v1/moves", MoveList{some})
		if results = append(results, answer.Results...); err != nil {
			return results, err
		}
	}
	return results, nil
}

package console

import (
	"cmp"
	"net/url"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
)

const agreementsPage = home + "agreements"

// deal is an agreement as the pages show it.
type deal struct {
	sidecar.Deal
	Partner string
	// IsAsked is set if the partner waits for an answer on an early end, and HasAsked if this party does.
	IsAsked, HasAsked bool
}

func (v *visit) dealOf(d sidecar.Deal) deal {
	shown := deal{Deal: d, Partner: v.partnerAmong(d.Buyer, d.Vendor)}
	if asked := d.EndRequest; asked != nil {
		shown.IsAsked, shown.HasAsked = asked.By != v.caller.Role, asked.By == v.caller.Role
	}
	return shown
}

func (d deal) Name() string { return nameOf(d.LineCount, d.OwnItem, d.Item) }

// nameOf calls an item by this party's own code, and a contract by its size once that is known.
func nameOf(lines int, ownItem, item string) string {
	if lines > 0 {
		return "Contract for " + number.Plural(lines, "item")
	}
	return cmp.Or(ownItem, item, "Contract")
}

func (d deal) URL() string { return agreementPage(d.ID) }

func agreementPage(id string) string { return agreementsPage + "/" + url.PathEscape(id) }

// IsLive reports whether it holds or is to come.
func (d deal) IsLive() bool { return d.Status == "active" || d.Status == "upcoming" }

// EndsEarly reports whether both have signed an early end, or a successor cuts it short.
func (d deal) EndsEarly() bool { return d.EndsAt.Before(d.ValidUntil) }

// IsUrgent reports whether it ends within a month with nothing to follow it.
func (d deal) IsUrgent() bool {
	return d.IsLive() && d.Successor == "" && time.Until(d.EndsAt) < 30*24*time.Hour
}

func (d deal) State() string {
	switch {
	case d.Status == "upcoming":
		return "Begins on " + day(d.ValidFrom)
	case d.Status == "superseded":
		return "Replaced"
	case d.Status == "lapsed" && d.EndsEarly():
		return "Ended early"
	case d.Status == "lapsed":
		return "Ended"
	case d.Successor != "":
		return "Holds, and is renewed"
	case d.EndsEarly():
		return "Holds, and ends early"
	}
	return "Holds"
}

// Request says who asks for an early end, or is "".
func (d deal) Request() string {
	switch {
	case d.IsAsked:
		return "your partner " + d.Partner + " asks to end it early, on " + moment(d.EndRequest.EndsAt)
	case d.HasAsked:
		return "you have asked to end it on " + moment(d.EndRequest.EndsAt) + ", and " + d.Partner + " has yet to sign"
	}
	return ""
}

type agreementsView struct {
	Rows      []deal
	Pager     cursorPager
	Search    string
	OnlyAsked bool
	Requests  []link
}

func (v *visit) agreements() error {
	query := v.r.URL.Query()
	view := agreementsView{Search: strings.TrimSpace(query.Get("item")), OnlyAsked: query.Has("asked")}
	filter := v.cursorQuery()
	if view.OnlyAsked {
		filter.Set("end_requested", "true")
	} else if view.Search != "" {
		filter.Set("item", view.Search)
	}
	page, err := get[sidecar.DealPage](v, "/v1/endings?"+filter.Encode())
	if err == nil && !view.OnlyAsked {
		view.Requests, err = v.endRequests()
	}
	if err != nil {
		return err
	}
	for _, d := range page.Agreements {
		view.Rows = append(view.Rows, v.dealOf(d))
	}
	view.Pager = v.cursorPager(page.Next)
	return show(v, frame{Title: "Agreements", Tab: "agreements"}, "agreements", view)
}

// endRequests leads to the first few agreements that a partner asks to end, and to the rest.
func (v *visit) endRequests() (links []link, err error) {
	page, err := get[sidecar.DealPage](v, "/v1/endings?end_requested=true&limit=5")
	for _, d := range page.Agreements {
		shown := v.dealOf(d)
		links = append(links, link{shown.URL(), shown.Name(), shown.Request()})
	}
	if page.Next != nil {
		links = append(links, link{URL: agreementsPage + "?asked", Name: "All requests to end early"})
	}
	return links, err
}

// rebateTitle says which way the money goes for this party, if it is above zero.
func rebateTitle(role protocol.Role) string {
	if role == protocol.Buyer {
		return "Rebate to you"
	}
	return "Rebate from you"
}

package console

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/sidecar"
)

const inboxRows = 250

type inboxView struct {
	offerTable
	Pager     pager
	Search    string
	Attention []link
	// Others counts the open negotiations that wait for nobody here.
	Others int
	// Here is this page's query, for the links that tick boxes. They need no script.
	Here string
}

func (v *visit) inbox() error {
	offers, err := v.awaiting()
	if err != nil {
		return err
	}
	status, err := get[sidecar.Status](v, "/v1/status")
	if err != nil {
		return err
	}
	query := v.r.URL.Query()
	view := inboxView{Search: strings.TrimSpace(query.Get("q")), Others: max(status.OpenNegotiations-len(offers), 0)}
	if view.Attention, err = v.attention(status); err != nil {
		return err
	}
	offers = slices.DeleteFunc(offers, func(o offer) bool {
		return !strings.Contains(strings.ToLower(o.Name()+"\n"+o.Item+"\n"+o.Partner), strings.ToLower(view.Search))
	})
	view.offerTable = tabulate(offers)
	view.Rows, view.Pager = paginate(v, offers, inboxRows)
	view.Selectable = v.mayApprove()
	view.Here = home + "?" + url.Values{
		"q": {view.Search}, "page": {strconv.Itoa(view.Pager.First/inboxRows + 1)},
	}.Encode()
	for i, o := range view.Rows {
		view.Rows[i].Selected = query.Get("select") == "all" || query.Get("select") == "plain" && len(o.Warnings()) == 0
	}
	return show(v, frame{Title: "Inbox", Tab: "inbox"}, "inbox", view)
}

// attention leads to whatever else waits for a person.
func (v *visit) attention(status sidecar.Status) ([]link, error) {
	links, requestsErr := v.endRequests()
	statements, err := v.statementsToSee()
	if links = append(links, statements...); status.Ending > 0 {
		links = append(links, link{
			agreementsPage, number.Plural(status.Ending, "agreement") + " near the end", "no renewal is signed yet",
		})
	}
	if count := len(status.Warnings); count > 0 {
		warnings := link{URL: home + "status", Name: "The sidecar has " + number.Plural(count, "warning")}
		if len(links) == 0 { // or it might repeat one of them
			warnings.Remark = status.Warnings[0]
		}
		links = append(links, warnings)
	}
	return links, cmp.Or(requestsErr, err)
}

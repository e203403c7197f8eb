package console

import (
	"net/url"
	"strconv"
)

// pager is the place of some rows in a list that is all at hand.
type pager struct {
	First, Last, Count int
	Previous, Next     string
}

// paginate returns the rows that the query's page asks for, or the nearest page that there is.
func paginate[Row any](v *visit, rows []Row, size int) ([]Row, pager) {
	query := v.r.URL.Query()
	page, _ := strconv.Atoi(query.Get("page")) // anything else means the first
	pages := max((len(rows)+size-1)/size, 1)
	page = min(max(page, 1), pages)
	p := pager{First: (page-1)*size + 1, Last: min(page*size, len(rows)), Count: len(rows)}
	query.Del("select")
	if query.Set("page", strconv.Itoa(page-1)); page > 1 {
		p.Previous = "?" + query.Encode()
	}
	if query.Set("page", strconv.Itoa(page+1)); page < pages {
		p.Next = "?" + query.Encode()
	}
	return rows[p.First-1 : p.Last], p
}

// listRows is the size of a page in a list that the API pages.
const listRows = 100

// cursorPager leads through such a list. The API's cursors only run forward.
type cursorPager struct{ First, Next string }

// cursorQuery asks the API for the page that this visit is for.
func (v *visit) cursorQuery() url.Values {
	return url.Values{"limit": {strconv.Itoa(listRows)}, "after": {v.r.URL.Query().Get("after")}}
}

func (v *visit) cursorPager(next *string) (p cursorPager) {
	query := v.r.URL.Query()
	if query.Get("after") != "" {
		query.Del("after")
		p.First = v.r.URL.Path + "?" + query.Encode()
	}
	if next != nil {
		query.Set("after", *next)
		p.Next = "?" + query.Encode()
	}
	return p
}

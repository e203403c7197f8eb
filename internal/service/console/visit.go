package console

import (
	"bytes"
	"errors"
	"html/template"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/sidecar"
)

// visit is one request for a page. Its session and its caller are set once it is known to be signed in.
type visit struct {
	console *console
	w       http.ResponseWriter
	r       *http.Request
	session *session
	caller  sidecar.Caller
}

// refusal is an error for the person to read.
type refusal struct {
	status int
	text   string
}

func (r *refusal) Error() string { return r.text }

func badInput(text string) error { return &refusal{http.StatusUnprocessableEntity, text} }

func hasStatus(err error, status int) bool {
	refused, isRefusal := errors.AsType[*refusal](err)
	return isRefusal && refused.status == status
}

var errNoPage = &refusal{http.StatusNotFound, "there is no such page"}

func (c *console) serve(handle func(*visit) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v := &visit{console: c, w: w, r: r}
		err := handle(v)
		if hasStatus(err, http.StatusUnauthorized) {
			err = v.askToSignIn()
		} else if err != nil {
			err = show(v, frame{Title: "Sorry", refused: err}, "sorry", "")
		}
		if err != nil {
			c.log.Error().Err(err).Msg("a page of the console failed")
			http.Error(w, "The console could not show that. The sidecar's log says why.", http.StatusInternalServerError)
		}
	})
}

func (v *visit) readForm() error {
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, maxFormBytes)
	if v.r.ParseForm() != nil {
		return &refusal{http.StatusBadRequest, "the form is too large or damaged, so nothing was done"}
	}
	return nil
}

// mayApprove only decides what a page offers. The API decides what is done.
func (v *visit) mayApprove() bool { return v.caller.Right.Includes(folder.MayApprove) }

// outcome tells on the next page what a form has done.
type outcome struct {
	Done string
	// Failures are the parts of it that were refused.
	Failures []link
}

// link is a name that leads somewhere, with a remark on it.
type link struct{ URL, Name, Remark string }

// finish leads on from a form, so that reloading the next page does not send the form again.
func (v *visit) finish(next string, result outcome) error {
	v.session.outcome.Store(&result)
	http.Redirect(v.w, v.r, next, http.StatusSeeOther)
	return nil
}

// frame is what every page shares.
type frame struct {
	Title, Tab string
	// refused, unless nil, appears at the page's top and sets its status.
	refused error

	Party   folder.Card
	Caller  sidecar.Caller
	Error   string
	Outcome *outcome
	Main    template.HTML
}

func show[T any](v *visit, f frame, name string, data T) error {
	status := http.StatusOK
	if refused, isRefusal := errors.AsType[*refusal](f.refused); isRefusal {
		f.Error, status = refused.text, refused.status
	} else if f.refused != nil {
		return f.refused
	}
	if f.Party, f.Caller = v.console.party, v.caller; v.session != nil {
		f.Outcome = v.session.outcome.Swap(nil)
	}
	var main strings.Builder
	if err := v.console.templates.ExecuteTemplate(&main, name, data); err != nil {
		return err
	}
	f.Main = template.HTML(main.String())
	var page bytes.Buffer
	if err := v.console.templates.ExecuteTemplate(&page, "frame", f); err != nil {
		return err
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(status)
	_, _ = io.Copy(v.w, &page) // the browser has gone
	return nil
}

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

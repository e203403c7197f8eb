package console

import (
	"bytes"
	"errors"
	"html/template"
	"io"
	"net/http"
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
	// problems are the API's, one by one, if it named several.
	problems []sidecar.LineProblem
}

func (r *refusal) Error() string { return r.text }

func refuse(status int, text string) *refusal { return &refusal{status: status, text: text} }

func badInput(text string) error { return refuse(http.StatusUnprocessableEntity, text) }

func hasStatus(err error, status int) bool {
	refused, isRefusal := errors.AsType[*refusal](err)
	return isRefusal && refused.status == status
}

var errNoPage = refuse(http.StatusNotFound, "there is no such page")

func (c *console) serve(handle func(*visit) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v := &visit{console: c, w: w, r: r}
		err := handle(v)
		if hasStatus(err, http.StatusUnauthorized) {
			v.askToSignIn()
			return
		} else if err != nil {
			err = show(v, frame{Title: "Sorry", refused: err}, "sorry", "")
		}
		if err != nil {
			c.log.Error().Err(err).Msg("a page of the console failed")
			http.Error(w, "The console could not show that. The sidecar's log says why.",
				http.StatusInternalServerError)
		}
	})
}

func (v *visit) readForm() error {
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, maxFormBytes)
	if v.r.ParseForm() != nil {
		return refuse(http.StatusBadRequest, "the form is too large or damaged, so nothing was done")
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

// link is a name that may lead somewhere, with a remark on it.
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

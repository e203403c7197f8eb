// Package console is a sidecar's pages for people. It is a client of the sidecar's API, called
// in this process with the token of whoever has signed in, and so has no rules or rights of its own.
package console

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"html/template"
	"net/http"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/folder"
)

//go:embed pages static
var files embed.FS

// home is the inbox. Every page is below it, and so is the cookie, which thus never travels to the API.
const home = "/console/"

const maxFormBytes = 256 << 10

type console struct {
	api       http.Handler
	party     folder.Card
	cookie    string
	sessions  *sessions
	templates *template.Template
	log       zerolog.Logger
}

// New serves the console at / and below /console/, and passes every other request to the API.
func New(api http.Handler, party folder.Card, log zerolog.Logger) http.Handler {
	return newWithClock(api, party, log, time.Now)
}

func newWithClock(api http.Handler, party folder.Card, log zerolog.Logger, now func() time.Time) http.Handler {
	// Browsers do not keep cookies apart by port, and two networks may use the same names.
	keyHash := sha256.Sum256(party.SigningKey)
	c := &console{
		api: api, party: party, log: log, sessions: newSessions(now),
		cookie:    fmt.Sprintf("jointlot-%s-%x", party.Name, keyHash[:4]),
		templates: template.Must(report.Templates().Funcs(wording).ParseFS(files, "pages/*.html")),
	}
	pages := protect(c.routes())
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch path := r.URL.Path; {
		case path == "/" && r.Method == http.MethodGet, path+"/" == home:
			http.Redirect(w, r, home, http.StatusSeeOther)
		case strings.HasPrefix(path, home):
			pages.ServeHTTP(w, r)
		default:
			api.ServeHTTP(w, r)
		}
	})
}

func (c *console) routes() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /console/static/{file}", http.StripPrefix("/console", http.FileServerFS(files)))
	mux.HandleFunc("GET /console/static/site.css", func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "site.css", time.Time{}, strings.NewReader(report.SiteStylesheet))
	})
	mux.Handle("GET /console/sign-in", c.serve((*visit).signInForm))
	mux.Handle("POST /console/sign-in", c.serve((*visit).signIn))
	mux.Handle("POST /console/sign-out", c.serve((*visit).signOut))
	for pattern, handle := range map[string]func(*visit) error{
		"GET /console/{$}":                                      (*visit).inbox,
		"POST /console/review":                                  (*visit).review,
		"POST /console/decide":                                  (*visit).decide,
		"GET /console/negotiations/{id}":                        (*visit).proposal,
		"POST /console/negotiations/{id}":                       (*visit).answer,
		"GET /console/agreements":                               (*visit).agreements,
		"GET /console/agreements/{id}":                          (*visit).agreement,
		"POST /console/agreements/{id}/renew":                   (*visit).renew,
		"POST /console/agreements/{id}/end":                     (*visit).signEnd,
		"POST /console/agreements/{id}/keep":                    (*visit).keepAgreement,
		"GET /console/statements":                               (*visit).statements,
		"GET /console/agreements/{id}/statements/{from}":        (*visit).statement,
		"GET /console/agreements/{id}/statements/{from}/export": (*visit).exportStatement,
		"GET /console/files":                                    (*visit).fileForms,
		"POST /console/files/{kind}":                            (*visit).receiveFile,
		"GET /console/files/{kind}/{id}":                        (*visit).previewFile,
		"POST /console/files/{kind}/{id}":                       (*visit).storeFile,
		"GET /console/status":                                   (*visit).status,
		"POST /console/webhooks/{id}":                           (*visit).resumeWebhook,
		"/console/":                                             func(*visit) error { return errNoPage },
	} {
		mux.Handle(pattern, c.serve(signedIn(handle)))
	}
	return mux
}

// protect refuses forms from other sites, and lets a page run no script and load nothing from outside.
func protect(pages http.Handler) http.Handler {
	pages = http.NewCrossOriginProtection().Handler(pages)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		// The charts carry their colours in style attributes.
		header.Set("Content-Security-Policy", "default-src 'none'; img-src 'self'; style-src 'self'; "+
			"style-src-attr 'unsafe-inline'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		// It fails only for a writer that is no connection.
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(5 * time.Minute))
		pages.ServeHTTP(w, r)
	})
}

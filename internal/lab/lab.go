// Package lab is the teaching site. Pages are rendered here, from the real solver
// and the real protocol; the one script only fetches them and swaps them in.
package lab

import (
	"bytes"
	"embed"
	"encoding/json"
	"errors"
	"html/template"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/web"
)

//go:embed pages static
var files embed.FS

type lab struct {
	school    *classroom.School
	templates *template.Template
	curves    memo[curveKey, chart.Figure]
	updates   memo[updateKey, []byte]
	log       zerolog.Logger
	// closing ends the live streams, which would otherwise hold up a clean stop.
	closing <-chan struct{}
}

// New returns the site. With loopbackOnly it answers only to this machine's own names.
func New(school *classroom.School, loopbackOnly bool, closing <-chan struct{}, log zerolog.Logger) http.Handler {
	l := &lab{school: school, log: log, closing: closing}
	l.templates = template.Must(report.Templates().Funcs(template.FuncMap{
		"money": number.Money, "quantity": number.Quantity, "plural": number.Plural, "kindName": kindName,
		"noJoin":  func() joinForm { return joinForm{} },
		"seconds": func(d time.Duration) int { return int(d.Seconds()) },
	}).ParseFS(files, "pages/*.html"))

	mux := http.NewServeMux()
	web.AddHealth(mux, func() error { return nil })
	mux.Handle("GET /static/", http.FileServerFS(files))
	mux.HandleFunc("GET /static/report.css", func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "report.css", time.Time{}, strings.NewReader(report.SiteStylesheet))
	})
	for pattern, handle := range map[string]func(http.ResponseWriter, *http.Request) error{
		"GET /{$}":                     l.explore,
		"GET /panel":                   l.explorePanel,
		"GET /scenario.yaml":           l.downloadScenario,
		"GET /learn":                   l.lessonList,
		"GET /learn/{lesson}":          l.lesson,
		"GET /learn/{lesson}/panel":    l.lessonPanel,
		"GET /play":                    l.playForm,
		"POST /play":                   l.startSolo,
		"GET /class":                   l.classForm,
		"POST /class":                  l.openRoom,
		"GET /join":                    l.joinForm,
		"GET /join/{code}":             l.joinForm,
		"POST /join":                   l.join,
		"GET /game/{code}":             l.game,
		"POST /game/{code}/seat":       l.takeSeat,
		"POST /game/{code}":            l.move,
		"GET /game/{code}/value":       l.value,
		"GET /game/{code}/live":        l.gameLive,
		"GET /room/{code}":             l.room,
		"POST /room/{code}":            l.runRoom,
		"GET /room/{code}/live":        l.roomLive,
		"GET /room/{code}/results.csv": l.exportGames,
		"GET /room/{code}/offers.csv":  l.exportOffers,
		"GET /room/{code}/round/{n}":   l.pastRound,
		"/":                            func(http.ResponseWriter, *http.Request) error { return errNoPage },
	} {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			if err := handle(w, r); err != nil {
				l.fail(w, err)
			}
		})
	}
	return guard(http.NewCrossOriginProtection().Handler(mux), loopbackOnly)
}

func namesLoopback(r *http.Request) bool { return web.IsLoopback((&url.URL{Host: r.Host}).Hostname()) }

func guard(next http.Handler, loopbackOnly bool) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// Another site can point its own name at 127.0.0.1, and so pass for the same origin.
		if loopbackOnly && !namesLoopback(r) {
			http.Error(w, "This lab answers only to localhost.", http.StatusForbidden)
			return
		}
		header := w.Header()
		// The charts carry their colours in style attributes.
		header.Set("Content-Security-Policy", "default-src 'self'; style-src 'self' 'unsafe-inline'; "+
			"base-uri 'none'; form-action 'self'; frame-ancestors 'none'")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		r.Body = http.MaxBytesReader(w, r.Body, 16<<10)
		next.ServeHTTP(w, r)
	})
}

const errNoPage classroom.Refusal = "There is no such page."

// frame is what every page shares.
type frame struct {
	Title string
	// Tab is the part of the site that the page belongs to.
	Tab   string
	Error string
	Main  template.HTML
}

func fragment[T any](l *lab, name string, data T) (template.HTML, error) {
	var out strings.Builder
	err := l.templates.ExecuteTemplate(&out, name, data)
	return template.HTML(out.String()), err
}

// jsonLine is never put inside a page, so its markup needs no escapes, which would double its length.
func jsonLine[T panel | update](answer T) []byte {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(answer) // strings cannot fail
	return bytes.TrimSpace(out.Bytes())
}

// show writes a page. A refusal appears at its top, and sets the status.
func show[T any](l *lab, w http.ResponseWriter, f frame, name string, data T, refusal error) (err error) {
	status := http.StatusOK
	if refusal != nil {
		shown, isForUsers := errors.AsType[classroom.Refusal](refusal)
		if !isForUsers {
			return refusal
		}
		f.Error, status = string(shown), statusOf(shown)
	}
	if f.Main, err = fragment(l, name, data); err != nil {
		return err
	}
	var page bytes.Buffer
	if err := l.templates.ExecuteTemplate(&page, "frame", f); err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = io.Copy(w, &page) // the browser has gone
	return nil
}

func statusOf(refusal classroom.Refusal) int {
	switch refusal {
	case errNoPage, classroom.ErrNoRoom:
		return http.StatusNotFound
	case classroom.ErrNotYours:
		return http.StatusForbidden
	}
	return http.StatusUnprocessableEntity
}

func (l *lab) fail(w http.ResponseWriter, err error) {
	if err := show(l, w, frame{Title: "Sorry"}, "sorry", "", err); err != nil {
		l.log.Error().Err(err).Msg("a request failed")
		http.Error(w, "The lab could not do that, and nothing has changed. Its log says why.",
			http.StatusInternalServerError)
	}
}

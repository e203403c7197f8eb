package lab

import (
	"bytes"
	"encoding/json"
	"fmt"
	"html/template"
	"net/http"
	"time"

	"github.com/jointlot/jointlot/internal/lab/classroom"
)

// update is a live part of a page, whole. A browser that was away needs only the latest.
type update struct {
	Version string        `json:"version"`
	HTML    template.HTML `json:"html"`
}

// json is one line. It is never put inside a page, so its markup needs no escapes, which would double its length.
func (u update) json() []byte {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(u) // two strings cannot fail
	return bytes.TrimSpace(out.Bytes())
}

// liveView returns a view's state, and a way to draw it should that be needed.
type liveView func() (classroom.Live, func() (template.HTML, error), error)

func (l *lab) gameLive(w http.ResponseWriter, r *http.Request) error {
	return l.stream(w, r, 0, func() (classroom.Live, func() (template.HTML, error), error) {
		student, err := l.student(r)
		return student.Live, func() (template.HTML, error) { return l.gameFragment(student) }, err
	})
}

func (l *lab) gameFragment(student classroom.Student) (template.HTML, error) {
	page, err := l.newGamePage(student, nil)
	if err != nil {
		return "", err
	}
	return fragment(l, "game-live", page)
}

func (l *lab) roomLive(w http.ResponseWriter, r *http.Request) error {
	// A large class changes many times a second, which nobody could follow.
	return l.stream(w, r, 250*time.Millisecond, func() (classroom.Live, func() (template.HTML, error), error) {
		o, err := l.overview(r)
		return o.Live, func() (template.HTML, error) {
			page, err := newRoomPage(o, r)
			if err != nil {
				return "", err
			}
			return fragment(l, "room-live", page)
		}, err
	})
}

// stream sends server-sent events: the view whenever it differs from what the browser has.
func (l *lab) stream(w http.ResponseWriter, r *http.Request, rest time.Duration, look liveView) error {
	const heartbeat = 20 * time.Second
	live, render, err := look()
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/event-stream")
	control := http.NewResponseController(w)
	send := func(text string) bool {
		_ = control.SetWriteDeadline(time.Now().Add(heartbeat)) // without one, a dead phone is only dropped later
		_, err := fmt.Fprint(w, text, "\n\n")
		return err == nil && control.Flush() == nil
	}
	for sent, alive := r.URL.Query().Get("version"), send("retry: 1000"); alive; {
		if live.Version != sent {
			html, err := render()
			sent, alive = live.Version, err == nil && send("data: "+string(update{live.Version, html}.json()))
			time.Sleep(rest)
		}
		select {
		case <-live.Changed:
		case <-time.After(heartbeat):
			alive = send(": still here")
		case <-r.Context().Done():
			return nil
		case <-l.closing:
			return nil
		}
		var gone error
		if live, render, gone = look(); gone != nil {
			send("event: gone\ndata: ")
			break
		}
	}
	return nil
}

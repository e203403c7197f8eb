package lab

import (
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

// liveView returns a view's state, and a way to draw its update should that be needed.
type liveView func() (classroom.Live, func() ([]byte, error), error)

func (l *lab) gameLive(w http.ResponseWriter, r *http.Request) error {
	return l.stream(w, r, 0, func() (classroom.Live, func() ([]byte, error), error) {
		student, err := l.student(r)
		return student.Live, func() ([]byte, error) { return l.gameUpdate(r, student) }, err
	})
}

// updateKey names one student's page at one moment.
type updateKey struct {
	secret, version string
	left            time.Duration
}

// gameUpdate is drawn once for both the answer to a move and the mover's stream.
func (l *lab) gameUpdate(r *http.Request, student classroom.Student) ([]byte, error) {
	key := updateKey{secretOf(r, seatCookie), student.Version, student.Clock.Left.Truncate(time.Second)}
	return l.updates.get(key, func() ([]byte, error) {
		page, err := l.newGamePage(student, nil)
		if err != nil {
			return nil, err
		}
		html, err := fragment(l, "game-live", page)
		return jsonLine(update{student.Version, html}), err
	})
}

func (l *lab) roomLive(w http.ResponseWriter, r *http.Request) error {
	// A large class changes many times a second, which nobody could follow.
	return l.stream(w, r, 250*time.Millisecond, func() (classroom.Live, func() ([]byte, error), error) {
		o, err := l.overview(r)
		return o.Live, func() ([]byte, error) {
			page, err := newRoomPage(o, r)
			if err != nil {
				return nil, err
			}
			html, err := fragment(l, "room-live", page)
			return jsonLine(update{o.Version, html}), err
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
			data, err := render()
			sent, alive = live.Version, err == nil && send("data: "+string(data))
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

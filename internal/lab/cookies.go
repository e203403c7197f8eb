package lab

import (
	"net/http"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/lab/classroom"
)

// The cookies. A seat's and a host's are sent only to their own room's pages. The list
// of a teacher's rooms gets a copy of each host's, named with the room's code.
const (
	seatCookie   = "seat"
	hostCookie   = "host"
	listedCookie = "host-"
)

func setSecret(w http.ResponseWriter, r *http.Request, cookie, path, secret string) {
	c := &http.Cookie{
		Name: cookie, Value: secret, Path: path, MaxAge: classroom.KeepDays * 24 * 60 * 60,
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: r.TLS != nil,
	}
	if secret == "" {
		c.MaxAge = -1
	}
	http.SetCookie(w, c)
}

// enter gives the browser its secret and sends it to the page that the secret opens.
func enter(w http.ResponseWriter, r *http.Request, cookie, path, secret string) {
	setSecret(w, r, cookie, path, secret)
	http.Redirect(w, r, path, http.StatusSeeOther)
}

func secretOf(r *http.Request, cookie string) string {
	if c, err := r.Cookie(cookie); err == nil {
		return c.Value
	}
	return ""
}

// visit returns the room in the path, and the browser's secret for it, which may be empty.
func (l *lab) visit(r *http.Request, cookie string) (room *classroom.Room, secret string, err error) {
	room, err = l.school.Find(r.PathValue("code"))
	return room, secretOf(r, cookie), err
}

// listRoom puts a room on this browser's list, or with no secret takes it off.
func listRoom(w http.ResponseWriter, r *http.Request, code, secret string) {
	setSecret(w, r, listedCookie+code, "/class", secret)
}

// roomsOf returns the rooms on this browser's list that still exist, newest first.
func (l *lab) roomsOf(r *http.Request) (rooms []classroom.Overview) {
	for _, cookie := range r.Cookies() {
		code, listed := strings.CutPrefix(cookie.Name, listedCookie)
		if room, err := l.school.Find(code); listed && err == nil {
			if o, err := room.Overview(cookie.Value); err == nil {
				rooms = append(rooms, o)
			}
		}
	}
	slices.SortFunc(rooms, func(a, b classroom.Overview) int { return b.Created.Compare(a.Created) })
	return rooms
}

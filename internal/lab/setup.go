package lab

import (
	"cmp"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strconv"

	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/strategy"
)

var opponents = map[string]string{
	"accept": "takes anything that is no loss", "boulware": "holds out, and gives way late",
	"linear":   "gives way steadily",
	"conceder": "gives way early", "tit-for-tat": "gives as much as you do", "hardliner": "never gives way",
	"random": "is unpredictable", "menu": "offers several packages at once",
}

type option struct {
	Value, Label string
	Chosen       bool
}

// setupForm is the form that starts a solo game or opens a room.
type setupForm struct {
	Scenarios, Bots []option
	// Own is the figures that came from Explore, if any did.
	Own    url.Values
	Values url.Values

	MaxRounds, MaxMinutes, MaxSeats int
}

func newSetupForm(values url.Values) setupForm {
	f := setupForm{
		Values: url.Values{}, MaxRounds: classroom.MaxRounds, MaxMinutes: classroom.MaxMinutes,
		MaxSeats: classroom.MaxSeats,
	}
	for name, usual := range map[string]string{
		"role": "buyer", "protocol": "direct", "rounds": "12", "minutes": "10", "bot": "menu",
	} {
		f.Values.Set(name, cmp.Or(values.Get(name), usual))
	}
	if values.Has("demand") {
		f.Own = readScenario(values).values()
		f.Scenarios = append(f.Scenarios, option{Value: "own", Label: "Your figures from Explore"})
	}
	for _, p := range presets {
		f.Scenarios = append(f.Scenarios, option{p.Name, p.Title, p.Name == values.Get("scenario")})
	}
	for _, name := range strategy.Names() {
		f.Bots = append(f.Bots, option{name, name + ": " + opponents[name], name == f.Values.Get("bot")})
	}
	return f
}

func readSettings(r *http.Request) (classroom.Settings, error) {
	if r.ParseForm() != nil {
		return classroom.Settings{}, classroom.Refusal("The form could not be read.")
	}
	s, form := chooseScenario(r.PostForm), newSetupForm(r.PostForm).Values
	if s.Result.Figures == nil {
		return classroom.Settings{}, errBadFigures
	}
	settings := classroom.Settings{
		Buyer: s.Result.Input.Buyer, Vendor: s.Result.Input.Vendor, Mode: protocol.Mode(form.Get("protocol")),
		Bot: form.Get("bot"), Seed: rand.Uint64(),
	}
	// A game has no today: its pages measure every gain from the buyer's own choice.
	settings.Buyer.Baseline, settings.Vendor.Baseline = "", ""
	// What is no number becomes 0, which the room refuses with the range.
	settings.Rounds, _ = strconv.Atoi(form.Get("rounds"))
	settings.Minutes, _ = strconv.Atoi(form.Get("minutes"))
	return settings, nil
}

// The two cookies. Each is sent only to its own room's pages.
const (
	seatCookie = "seat"
	hostCookie = "host"
)

// enter gives the browser its secret and sends it to the page that the secret opens.
func enter(w http.ResponseWriter, r *http.Request, cookie, path, secret string) {
	http.SetCookie(w, &http.Cookie{
		Name: cookie, Value: secret, Path: path, MaxAge: classroom.KeepDays * 24 * 60 * 60,
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: r.TLS != nil,
	})
	http.Redirect(w, r, path, http.StatusSeeOther)
}

// visit returns the room in the path, and the browser's secret for it, which may be empty.
func (l *lab) visit(r *http.Request, cookie string) (room *classroom.Room, secret string, err error) {
	if c, err := r.Cookie(cookie); err == nil {
		secret = c.Value
	}
	room, err = l.school.Find(r.PathValue("code"))
	return room, secret, err
}

var (
	playFrame  = frame{Title: "Play", Tab: "play"}
	classFrame = frame{Title: "Class", Tab: "class"}
)

func (l *lab) playForm(w http.ResponseWriter, r *http.Request) error {
	return show(l, w, playFrame, "play", newSetupForm(r.URL.Query()), nil)
}

func (l *lab) startSolo(w http.ResponseWriter, r *http.Request) error {
	settings, err := readSettings(r)
	role := protocol.Buyer
	if r.PostForm.Get("role") == string(protocol.Vendor) {
		role = protocol.Vendor
	}
	if err == nil {
		var (
			room   *classroom.Room
			secret string
		)
		if room, secret, err = l.school.StartSolo(settings, role); err == nil {
			enter(w, r, seatCookie, "/game/"+room.Code, secret)
			return nil
		}
	}
	return show(l, w, playFrame, "play", newSetupForm(r.PostForm), err)
}

func (l *lab) classForm(w http.ResponseWriter, r *http.Request) error {
	return show(l, w, classFrame, "class", newSetupForm(r.URL.Query()), nil)
}

func (l *lab) openRoom(w http.ResponseWriter, r *http.Request) error {
	settings, err := readSettings(r)
	if err == nil {
		var (
			room   *classroom.Room
			secret string
		)
		if room, secret, err = l.school.OpenRoom(settings); err == nil {
			enter(w, r, hostCookie, "/room/"+room.Code, secret)
			return nil
		}
	}
	return show(l, w, classFrame, "class", newSetupForm(r.PostForm), err)
}

type joinForm struct{ Code, Name string }

func (l *lab) joinForm(w http.ResponseWriter, r *http.Request) error {
	return show(l, w, classFrame, "join", joinForm{Code: r.PathValue("code")}, nil)
}

// join cannot see a seat's cookie, so the game's own address decides whether
// this browser needs a seat. That way a student who joins again gets the old one back.
func (l *lab) join(w http.ResponseWriter, r *http.Request) error {
	room, err := l.school.Find(r.PostFormValue("code"))
	if err != nil {
		return show(l, w, classFrame, "join", joinForm{r.PostFormValue("code"), r.PostFormValue("name")}, err)
	}
	http.Redirect(w, r, "/game/"+room.Code+"/seat", http.StatusTemporaryRedirect)
	return nil
}

func (l *lab) takeSeat(w http.ResponseWriter, r *http.Request) error {
	room, secret, err := l.visit(r, seatCookie)
	if err != nil {
		return err
	}
	if _, err = room.Student(secret); err != nil {
		secret, err = room.Join(r.PostFormValue("name"))
	}
	if err != nil {
		return show(l, w, classFrame, "join", joinForm{room.Code, r.PostFormValue("name")}, err)
	}
	enter(w, r, seatCookie, "/game/"+room.Code, secret)
	return nil
}

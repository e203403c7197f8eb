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

var botHabits = map[string]string{
	"accept": "takes anything that is no loss", "boulware": "holds out, and gives way late",
	"linear": "gives way steadily", "conceder": "gives way early", "tit-for-tat": "gives as much as you do",
	"hardliner": "never gives way", "random": "is unpredictable", "menu": "offers several packages at once",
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
	// Rooms are those that this browser has opened.
	Rooms []classroom.Overview

	MaxOffers, MaxMinutes, MaxSeats int
}

func newSetupForm(values url.Values) setupForm {
	f := setupForm{
		Values: url.Values{}, MaxOffers: classroom.MaxOffers, MaxMinutes: classroom.MaxMinutes,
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
		f.Bots = append(f.Bots, option{name, name + ": " + botHabits[name], name == f.Values.Get("bot")})
	}
	return f
}

func readSettings(r *http.Request) (classroom.Settings, error) {
	if r.ParseForm() != nil {
		return classroom.Settings{}, classroom.Refusal("The form could not be read.")
	}
	chosen, err := chooseScenario(r.PostForm)
	form := newSetupForm(r.PostForm).Values
	plan := readPlan(form)
	return classroom.Settings{
		Scenario: chosen, Kind: plan.Kind, Offers: plan.Offers, Minutes: plan.Minutes,
		Bot: form.Get("bot"), Seed: rand.Uint64(),
	}, err
}

func readPlan(form url.Values) classroom.Plan {
	plan := classroom.Plan{Kind: classroom.Kind(form.Get("protocol")), Pairing: classroom.Pairing(form.Get("pairing"))}
	// What is no number becomes 0, which the room refuses with the range.
	plan.Offers, _ = strconv.Atoi(form.Get("rounds"))
	plan.Minutes, _ = strconv.Atoi(form.Get("minutes"))
	return plan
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
	return l.showClass(w, r, r.URL.Query(), nil)
}

func (l *lab) showClass(w http.ResponseWriter, r *http.Request, values url.Values, refusal error) error {
	form := newSetupForm(values)
	form.Rooms = l.roomsOf(r)
	return show(l, w, classFrame, "class", form, refusal)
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
	return l.showClass(w, r, r.PostForm, err)
}

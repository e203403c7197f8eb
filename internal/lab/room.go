package lab

import (
	"html/template"
	"net/http"
	"net/url"
	"strconv"

	qr "github.com/piglig/go-qr"

	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/protocol"
)

// roomPage is likely to be on a projector, so until the debrief it shows no cost and no gain.
type roomPage struct {
	classroom.Overview
	// Address is where students join; Local is set if only this machine can reach it.
	Address string
	Local   bool
	QR      template.HTML

	Deals, Failed, Open int
	// MayExtend is set while more time could change something.
	MayExtend bool
	Debrief   classDebrief
	// Next is the form for a further round, if the room may play one.
	Next *setupForm
	// OddOneOut would play the bot again if the pairs stayed.
	OddOneOut string
}

func newRoomPage(o classroom.Overview, r *http.Request) (page roomPage, err error) {
	page = roomPage{Overview: o, Address: r.Host + "/join", Local: namesLoopback(r)}
	for _, p := range o.Pairs {
		switch p.Status {
		case protocol.StatusOpen:
			page.Open++
		case protocol.StatusAgreed:
			page.Deals++
		default:
			page.Failed++
		}
		page.MayExtend = page.MayExtend || p.Status == protocol.StatusOpen || p.Status == protocol.StatusExpired
	}
	if o.Revealed {
		page.Debrief = newClassDebrief(o.Code, o.Rounds(), o.Round)
	}
	if o.Revealed && o.Round < classroom.MaxClassRounds {
		page.OddOneOut = o.BotAgain()
		page.Next = new(newSetupForm(url.Values{
			"protocol": {string(o.Settings.Kind)}, "rounds": {strconv.Itoa(o.Settings.Offers)},
			"minutes": {strconv.Itoa(o.Settings.Minutes)},
		}))
	}
	scheme := "http://"
	if r.TLS != nil {
		scheme = "https://"
	}
	page.QR, err = qrCode(scheme + page.Address + "/" + o.Code)
	return page, err
}

func qrCode(address string) (template.HTML, error) {
	const quietZone = 4 // modules, as the standard asks
	code, err := qr.EncodeText(address, qr.Medium)
	if err != nil {
		return "", err
	}
	svg, err := code.ToSVGBytes(qr.NewQrCodeImgConfig(1, quietZone, qr.WithOptimalSVG()))
	return template.HTML(svg), err
}

func (l *lab) overview(r *http.Request) (classroom.Overview, error) {
	room, secret, err := l.visit(r, hostCookie)
	if err != nil {
		return classroom.Overview{}, err
	}
	return room.Overview(secret)
}

func (l *lab) room(w http.ResponseWriter, r *http.Request) error { return l.showRoom(w, r, nil) }

func (l *lab) showRoom(w http.ResponseWriter, r *http.Request, refusal error) error {
	o, err := l.overview(r)
	if err != nil {
		return err
	}
	page, err := newRoomPage(o, r)
	if err != nil {
		return err
	}
	listRoom(w, r, o.Code, secretOf(r, hostCookie))
	return show(l, w, classFrame, "room", page, refusal)
}

// pastRound shows the debrief of any round that has had one.
func (l *lab) pastRound(w http.ResponseWriter, r *http.Request) error {
	o, err := l.overview(r)
	if err != nil {
		return err
	}
	rounds := o.Rounds()
	if !o.Revealed && len(rounds) > 0 {
		rounds = rounds[:len(rounds)-1]
	}
	n, _ := strconv.Atoi(r.PathValue("n")) // what is no number becomes 0
	if n < 1 || n > len(rounds) {
		return errNoPage
	}
	return show(l, w, classFrame, "past-round", newClassDebrief(o.Code, rounds, n), nil)
}

func (l *lab) runRoom(w http.ResponseWriter, r *http.Request) error {
	room, secret, err := l.visit(r, hostCookie)
	if err != nil {
		return err
	}
	next := "/room/" + room.Code
	switch action := r.PostFormValue("action"); action {
	case "start":
		err = room.Start(secret)
	case "pause", "resume":
		err = room.Pause(secret, action == "pause")
	case "extend":
		err = room.Extend(secret)
	case "reveal":
		err = room.Reveal(secret)
	case "next":
		err = room.NextRound(secret, readPlan(r.PostForm))
	case "delete":
		if err, next = l.school.Delete(room, secret), "/class"; err == nil {
			listRoom(w, r, room.Code, "")
		}
	default:
		err = room.Remove(secret, r.PostFormValue("remove"))
	}
	if err != nil {
		return l.showRoom(w, r, err)
	}
	http.Redirect(w, r, next, http.StatusSeeOther)
	return nil
}

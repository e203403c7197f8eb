package lab

import (
	"net"
	"net/http"
	"time"

	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/web"
	"github.com/jointlot/jointlot/protocol"
)

// roomPage is likely to be on a projector, so until the debrief it shows no cost and no gain.
type roomPage struct {
	classroom.Overview
	// Address is where students join; Local is set if only this machine can reach it.
	Address string
	Local   bool

	Pairs         []pairCard
	Deals, Failed int
	Running       bool
	Sections      []report.Section
}

type pairCard struct {
	*classroom.Game
	Progress string
	Offers   int
}

func newRoomPage(o classroom.Overview, r *http.Request) roomPage {
	host, _, err := net.SplitHostPort(r.Host)
	page := roomPage{
		Overview: o, Address: r.Host + "/join", Local: web.IsLoopback(host) || err != nil && web.IsLoopback(r.Host),
	}
	for i := range o.Games {
		g := &o.Games[i]
		card := pairCard{g, "no deal", *g.Result.Rounds}
		switch g.Result.Status {
		case protocol.StatusOpen:
			card.Progress, page.Running = string(g.State.Turn())+" to move", time.Now().Before(o.Deadline)
		case protocol.StatusAgreed:
			card.Progress, page.Deals = "deal", page.Deals+1
		default:
			page.Failed++
		}
		page.Pairs = append(page.Pairs, card)
	}
	if o.Revealed {
		page.Sections = classDebrief(&o)
	}
	return page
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
	return show(l, w, classFrame, "room", newRoomPage(o, r), refusal)
}

func (l *lab) runRoom(w http.ResponseWriter, r *http.Request) error {
	room, secret, err := l.visit(r, hostCookie)
	if err != nil {
		return err
	}
	next := "/room/" + room.Code
	switch r.PostFormValue("action") {
	case "start":
		err = room.Start(secret)
	case "reveal":
		err = room.Reveal(secret)
	case "delete":
		err, next = l.school.Delete(room, secret), "/class"
	default:
		err = room.Remove(secret, r.PostFormValue("remove"))
	}
	if err != nil {
		return l.showRoom(w, r, err)
	}
	http.Redirect(w, r, next, http.StatusSeeOther)
	return nil
}

func (l *lab) exportRoom(w http.ResponseWriter, r *http.Request) error {
	o, err := l.overview(r)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="room-`+o.Code+`.csv"`)
	writer := report.NewCSV(w, gameColumns)
	for i := range o.Games {
		_ = writer.Write(&o.Games[i]) // fails only if the browser has gone
	}
	_ = writer.Close()
	return nil
}

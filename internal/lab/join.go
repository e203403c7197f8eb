package lab

import "net/http"

type joinForm struct {
	Code, Name string
	// Freed is set for a student whose seat the teacher has freed.
	Freed bool
}

func (l *lab) joinForm(w http.ResponseWriter, r *http.Request) error {
	return show(l, w, classFrame, "join", joinForm{Code: r.PathValue("code"), Freed: r.URL.Query().Has("freed")}, nil)
}

// join cannot see a seat's cookie, so the game's own address decides whether
// this browser needs a seat. That way a student who joins again gets the old one back.
func (l *lab) join(w http.ResponseWriter, r *http.Request) error {
	room, err := l.school.Find(r.PostFormValue("code"))
	if err != nil {
		typed := joinForm{Code: r.PostFormValue("code"), Name: r.PostFormValue("name")}
		return show(l, w, classFrame, "join", typed, err)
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
		return show(l, w, classFrame, "join", joinForm{Code: room.Code, Name: r.PostFormValue("name")}, err)
	}
	enter(w, r, seatCookie, "/game/"+room.Code, secret)
	return nil
}

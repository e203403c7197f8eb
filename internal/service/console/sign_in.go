package console

import (
	"net/http"
	"net/url"
	"path"
	"strings"

	"github.com/jointlot/jointlot/internal/service/sidecar"
)

const signInPage = home + "sign-in"

var errNotSignedIn = refuse(http.StatusUnauthorized, "that token is not known here; it may have been revoked")

// signedIn asks the API on every request whose token the session has, so a revocation counts at once.
func signedIn(handle func(*visit) error) func(*visit) error {
	return func(v *visit) (err error) {
		if v.session = v.console.sessions.resume(v.sessionID()); v.session == nil {
			return errNotSignedIn
		}
		if v.caller, err = get[sidecar.Caller](v, "/v1/caller"); err != nil {
			return err
		}
		return handle(v)
	}
}

func (v *visit) sessionID() string {
	cookie, err := v.r.Cookie(v.console.cookie)
	if err != nil {
		return ""
	}
	return cookie.Value
}

// setSession ends the browser's present session. With an empty id, none takes its place.
func (v *visit) setSession(id string) {
	v.console.sessions.end(v.sessionID())
	cookie := &http.Cookie{
		Name: v.console.cookie, Value: id, Path: home, HttpOnly: true,
		SameSite: http.SameSiteLaxMode, // a link in a mail should work, and no GET changes anything
		// Behind a proxy, only the browser knows of the TLS.
		Secure: v.r.TLS != nil || strings.HasPrefix(v.r.Header.Get("Origin"), "https://"),
	}
	if id == "" {
		cookie.MaxAge = -1
	}
	http.SetCookie(v.w, cookie)
}

func (v *visit) askToSignIn() {
	query := url.Values{}
	if v.sessionID() != "" {
		query.Set("ended", "1")
		v.setSession("")
	}
	if v.r.Method != http.MethodGet {
		query.Set("unsent", "1")
	} else if next := v.r.URL.RequestURI(); next != home {
		query.Set("next", next)
	}
	http.Redirect(v.w, v.r, strings.TrimSuffix(signInPage+"?"+query.Encode(), "?"), http.StatusSeeOther)
}

type signInView struct {
	Party, Next   string
	Ended, Unsent bool
}

func (v *visit) signInForm() error {
	query := v.r.URL.Query()
	return show(v, frame{Title: "Sign in"}, "sign-in",
		signInView{v.console.party.Name, query.Get("next"), query.Has("ended"), query.Has("unsent")})
}

func (v *visit) signIn() error {
	if err := v.readForm(); err != nil {
		return err
	}
	v.session = &session{token: strings.TrimSpace(v.r.PostFormValue("token"))}
	caller, err := get[sidecar.Caller](v, "/v1/caller")
	next := v.r.PostFormValue("next")
	if hasStatus(err, http.StatusUnauthorized) {
		// A 401 would have to offer the browser a scheme of its own.
		err = refuse(http.StatusForbidden, errNotSignedIn.text)
	}
	if err != nil {
		return show(v, frame{Title: "Sign in", refused: err}, "sign-in",
			signInView{Party: v.console.party.Name, Next: next})
	}
	v.setSession(v.console.sessions.begin(v.session.token))
	v.console.log.Info().Str("by", caller.Name).Msg("signed in to the console")
	http.Redirect(v.w, v.r, ownPage(next), http.StatusSeeOther)
	return nil
}

// ownPage keeps a link to the sign-in page from leading anywhere but into the console.
func ownPage(target string) string {
	page, _, _ := strings.Cut(target, "?")
	if page == home || strings.HasPrefix(page, home) && path.Clean(page) == page && !strings.Contains(page, `\`) {
		return target
	}
	return home
}

func (v *visit) signOut() error {
	v.setSession("")
	http.Redirect(v.w, v.r, signInPage, http.StatusSeeOther)
	return nil
}

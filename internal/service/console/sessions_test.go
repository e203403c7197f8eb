package console

import (
	"testing"
	"time"
)

func TestASessionEndsWhenIdleOrOld(t *testing.T) {
	now := time.Unix(0, 0)
	all := newSessions(func() time.Time { return now })
	idle, busy, began := all.begin("token"), all.begin("token"), now
	for now = now.Add(idleLimit - time.Second); now.Sub(began) < lifeLimit; now = now.Add(idleLimit - time.Second) {
		if all.resume(busy) == nil {
			t.Fatalf("a session in use ended after %v", now.Sub(began))
		}
		if now.Sub(began) > idleLimit && all.resume(idle) != nil {
			t.Fatalf("an idle session lasted %v", now.Sub(began))
		}
	}
	if all.resume(busy) != nil || len(all.byID) > 0 {
		t.Errorf("%d sessions outlived their limit", len(all.byID))
	}
}

func TestOneTokensSessionsPushOutOnlyItsOwn(t *testing.T) {
	now := time.Unix(0, 0)
	all := newSessions(func() time.Time { now = now.Add(time.Second); return now })
	other, used, unused := all.begin("other"), all.begin("token"), all.begin("token")
	for range mostSessions - 1 {
		all.resume(used)
		all.begin("token")
	}
	if all.resume(other) == nil || all.resume(used) == nil || all.resume(unused) != nil {
		t.Error("the session that ended is not the token's idlest")
	}
}

func TestSigningInLeadsOnlyIntoTheConsole(t *testing.T) {
	for target, want := range map[string]string{
		"/console/status": "/console/status", "/console/?q=a": "/console/?q=a", "": home, "//other.example": home,
		"https://other.example/console/": home, "/console/../v1/items": home, `/console/\..\..`: home,
	} {
		if got := ownPage(target); got != want {
			t.Errorf("%q leads to %q, want %q", target, got, want)
		}
	}
}

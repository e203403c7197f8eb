package console

import (
	"crypto/rand"
	"maps"
	"sync"
	"sync/atomic"
	"time"
)

const (
	idleLimit = 30 * time.Minute
	lifeLimit = 12 * time.Hour
	// mostSessions is for each token, since a session may hold a file.
	mostSessions = 10
)

// session is one browser's. It keeps the token that it was begun with, so it is worth no more than that is now.
type session struct {
	token string
	// began and seen belong to the lock of [sessions].
	began, seen time.Time

	outcome atomic.Pointer[outcome]
	upload  atomic.Pointer[upload]
}

// sessions are kept in memory only, so a restart ends them all.
type sessions struct {
	now  func() time.Time
	mu   sync.Mutex
	byID map[string]*session
}

func newSessions(now func() time.Time) *sessions {
	return &sessions{now: now, byID: map[string]*session{}}
}

// begin returns a new session's id. At the token's limit, it ends the one that has been idle longest.
func (all *sessions) begin(token string) string {
	all.mu.Lock()
	defer all.mu.Unlock()
	all.dropExpired()
	idlest, count := "", 0
	for id, s := range all.byID {
		if s.token != token {
			continue
		}
		if count++; idlest == "" || s.seen.Before(all.byID[idlest].seen) {
			idlest = id
		}
	}
	if count >= mostSessions {
		delete(all.byID, idlest)
	}
	id, now := rand.Text(), all.now()
	all.byID[id] = &session{token: token, began: now, seen: now}
	return id
}

// resume returns the session with an id, or nil if there is none or it has expired.
func (all *sessions) resume(id string) *session {
	all.mu.Lock()
	defer all.mu.Unlock()
	all.dropExpired()
	s := all.byID[id]
	if s != nil {
		s.seen = all.now()
	}
	return s
}

func (all *sessions) end(id string) {
	all.mu.Lock()
	defer all.mu.Unlock()
	delete(all.byID, id)
}

func (all *sessions) dropExpired() {
	now := all.now()
	maps.DeleteFunc(all.byID, func(_ string, s *session) bool {
		return now.Sub(s.seen) >= idleLimit || now.Sub(s.began) >= lifeLimit
	})
}

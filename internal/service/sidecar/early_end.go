package sidecar

import (
	"errors"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/protocol"
)

// EndRequest is one party's signature on an early end.
type EndRequest struct {
	By     protocol.Role `json:"by" enum:"buyer,vendor"`
	EndsAt time.Time     `json:"ends_at"`
}

// endRequestOn returns the partner's if both have made one, since that is the one to answer.
func (s *sidecar) endRequestOn(tx *bolt.Tx, record *caseRecord) *EndRequest {
	switch m, _, _ := memos.Get(tx, memoKey(record.Case.View.ID, protocol.EndTopic)); { // what cannot be read has none
	case m.Sealed || !time.Now().Before(record.end()):
		return nil
	case m.Partner != nil && (m.Own == nil || !m.Own.EndsAt.Equal(m.Partner.EndsAt)):
		return &EndRequest{s.role.Other(), m.Partner.EndsAt}
	case m.Own != nil:
		return &EndRequest{s.role, m.Own.EndsAt}
	}
	return nil
}

// signEnd asks for an early end, or agrees to the partner's by naming the same time.
func (s *sidecar) signEnd(tx *bolt.Tx, record *caseRecord, at time.Time, by string) error {
	asked, now := s.endRequestOn(tx, record), time.Now()
	isAnswer := asked != nil && asked.By != s.role
	switch at = at.UTC().Truncate(time.Millisecond); {
	case !record.EndsAt.IsZero() && (at.IsZero() || at.Equal(record.EndsAt)):
		return nil // a repeat
	case !record.EndsAt.IsZero():
		return errEndSigned(record)
	case !now.Before(record.end()):
		return huma.Error409Conflict("it has ended already")
	case at.IsZero() && isAnswer: // so that nobody signs a time that they have not seen
		return huma.Error409Conflict("the partner asks to end it at " + asked.EndsAt.Format(time.RFC3339) +
			"; give that time to agree, or another to propose it")
	case at.IsZero() && asked != nil:
		return nil
	case at.IsZero():
		at = now.UTC().Truncate(time.Second)
	case asked != nil && at.Equal(asked.EndsAt) && now.Sub(at) < endAnswerTime:
	case at.Before(protocol.DayOf(now).Start()):
		return huma.Error422UnprocessableEntity("the end must not be before today")
	case !at.Before(record.end()):
		return huma.Error422UnprocessableEntity("the end must be before " + record.end().Format(time.RFC3339) +
			", when it ends anyway")
	}
	return s.enter(tx, record, protocol.EndTopic, &protocol.Content{EndsAt: at}, by)
}

// refuseEnd takes back this party's request, and declines the partner's.
func (s *sidecar) refuseEnd(tx *bolt.Tx, record *caseRecord, by string) error {
	if !record.EndsAt.IsZero() {
		return errEndSigned(record)
	} else if s.endRequestOn(tx, record) == nil {
		return nil
	}
	return s.enter(tx, record, protocol.EndTopic, nil, by)
}

// endEarly carries out what both have signed.
func (s *sidecar) endEarly(tx *bolt.Tx, record *caseRecord, at time.Time) error {
	s.reviewOpenOn(tx, record)
	err := s.changeEnd(tx, record, func() error { record.EndsAt = at; return nil })
	if !at.After(record.agreement().ValidFrom) {
		err = errors.Join(err, s.leaveTimeline(tx, record))
	}
	return err
}

// endAnswerTime is how long after its time an end can still be agreed to. Later it would take back too many days.
const endAnswerTime = 7 * day

// retractStaleEnds takes back this party's signature before a partner can use it late.
func (s *sidecar) retractStaleEnds() error {
	var stale []string
	err := s.db.View(func(tx *bolt.Tx) error {
		return scanPrefix(s, tx, openMemos, "", func(key string, _ bool) error {
			id, topic, _ := strings.Cut(key, "\x00")
			if topic != protocol.EndTopic {
				return nil
			}
			m, _, err := memos.Get(tx, key)
			if m.Own != nil && time.Since(m.Own.EndsAt) > endAnswerTime {
				stale = append(stale, id)
			}
			return err
		})
	})
	return errors.Join(err, s.inBatches(stale, func(tx *bolt.Tx, id string) error {
		record, err := agreed(tx, id)
		if err != nil {
			return err
		}
		return s.enter(tx, record, protocol.EndTopic, nil, "")
	}))
}

func errEndSigned(record *caseRecord) error {
	return huma.Error409Conflict("both parties have signed its end already, at " + record.EndsAt.Format(time.RFC3339))
}

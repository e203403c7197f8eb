package sidecar

import (
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/service/webhook"
)

// Event is the body of a webhook.
type Event struct {
	Type      string      `json:"type" doc:"negotiation. or contract., then proposed, your_turn or the outcome."`
	Timestamp time.Time   `json:"timestamp"`
	Data      Negotiation `json:"data"`
}

// announce puts an event in the outbox for a new offer from the other side, or for the outcome.
func (s *sidecar) announce(tx *bolt.Tx, record *caseRecord, hadEnded bool) error {
	view := &record.Case.View
	isNewOffer := len(view.Rounds) > record.Announced && len(view.Offer()) > 0 && view.Rounds[view.Round()].By != s.role
	record.Announced = len(view.Rounds)
	if hadEnded { // as invalid, for want of a key. A receiver must not drop the agreement as a repeat.
		return s.addEvent(tx, record, string(view.Status), "verified")
	}
	if record.Case.Ended() {
		return s.addEvent(tx, record, string(view.Status), "end")
	}
	var err error
	if isNewOffer {
		err = s.addEvent(tx, record, "proposed", strconv.Itoa(view.Round()))
	}
	if view.Turn == s.role && s.statusOf(&record.Case) == AwaitingApproval && record.Prompted < len(view.Rounds) {
		record.Prompted = len(view.Rounds)
		err = errors.Join(err, s.addEvent(tx, record, "your_turn", "turn"+strconv.Itoa(view.Round())))
	}
	return err
}

func (s *sidecar) addEvent(tx *bolt.Tx, record *caseRecord, kind, serial string) error {
	if !s.outbox.Wanted() {
		return nil
	}
	data, err := s.describe(tx, record)
	if err != nil {
		return err
	}
	// A receiver from before contracts would take one for an item.
	subject := "negotiation."
	if data.Contract {
		subject = "contract."
	}
	body, err := json.Marshal(Event{Type: subject + kind, Timestamp: time.Now().UTC(), Data: data})
	if err != nil {
		return err
	}
	return s.outbox.Add(tx, webhook.Event{ID: eventID(data.ID, serial), Negotiation: data.ID, Body: body})
}

// eventID has no dot, since the parts of a webhook's signature are joined by dots.
func eventID(caseID, serial string) string {
	return strings.ReplaceAll("msg_"+caseID+"_"+serial, ".", "~")
}

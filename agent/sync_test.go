package agent

import (
	"fmt"
	"testing"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// calmWorld has no faults, and parties that sign by themselves.
func calmWorld() (w *world, buyer, vendor *simulatedParty) {
	w = newWorld(0, sound)
	w.lossRate, w.crashRate = 0, 0
	buyer, vendor = w.parties[protocol.Buyer], w.parties[protocol.Vendor]
	buyer.config.Policy, vendor.config.Policy = Policy{}, Policy{}
	w.sweepDeadlines()
	return w, buyer, vendor
}

func (p *simulatedParty) open(t *testing.T, id string, timeout time.Duration) {
	rules := protocol.Rules{Mode: protocol.Mediated, ValidDays: 30, Deadline: p.clock(p.skew + timeout)}
	opening := Opening{ID: id, Item: id, Partner: string(p.role.Other()), Sheet: p.sheet, Rules: rules}
	if _, err := p.agent.Open(t.Context(), opening); err != nil {
		t.Fatal(err)
	}
}

func TestAClockThatIsTenMinutesOffEndsNothing(t *testing.T) {
	for _, off := range []time.Duration{10 * time.Minute, -10 * time.Minute} {
		w, buyer, vendor := calmWorld()
		buyer.skew, vendor.skew, vendor.config.Policy.Manual = off, off, true
		w.runUntil(time.Second)
		buyer.open(t, "n1", 5*time.Minute)
		w.runUntil(4 * time.Minute)
		if view := vendor.disk["n1"].View; view.Status != protocol.StatusOpen {
			t.Fatalf("with clocks %v off: %+v", off, view.Outcome)
		}
		if found := buyer.agent.Health().ClockOffset; (found + off).Abs() > 5*time.Second {
			t.Errorf("a clock that is %v off was measured as %v", off, -found)
		}
		w.runUntil(6 * time.Minute)
		if c := buyer.disk["n1"]; c.View.Status != protocol.StatusExpired || c.ClockOffset == 0 {
			t.Errorf("past its deadline it is %s, with an offset of %v", c.View.Status, c.ClockOffset)
		}
	}
}

// spoilt is a journal in which one record cannot be read.
type spoilt struct {
	Journal
	id *string
}

func (s spoilt) Find(id string) (Case, bool, error) {
	if id == *s.id {
		return Case{}, false, fmt.Errorf("newer: %w", ErrUnreadable)
	}
	return s.Journal.Find(id)
}

func TestARecordThatCannotBeReadIsPassedOverAndNotForgotten(t *testing.T) {
	w, buyer, vendor := calmWorld()
	unreadable := "bad"
	vendor.config.Journal = spoilt{vendor, &unreadable}
	w.runUntil(time.Second)
	buyer.open(t, "bad", 3*time.Hour)
	w.runUntil(2 * time.Second)
	vendor.agent = nil // so that only a sync can tell it of the next
	buyer.open(t, "good", time.Hour)
	w.runUntil(3 * time.Second)
	vendor.start()
	w.runUntil(10 * time.Second)
	if status := vendor.disk["good"].View.Status; status != protocol.StatusAgreed ||
		vendor.agent.Health().Unreadable != 1 {
		t.Fatalf("the sound one is %q; %+v", status, vendor.agent.Health())
	}
	unreadable = ""
	vendor.start()
	w.runUntil(20 * time.Second)
	if status := vendor.disk["bad"].View.Status; status != protocol.StatusAgreed ||
		vendor.agent.Health().Unreadable != 0 {
		t.Errorf("once it can be read it is %q; %+v", status, vendor.agent.Health())
	}
}

func TestAViewThatMakesNoSenseLeavesTheRestOfItsPage(t *testing.T) {
	page, err := decodePage([]byte(`{"views":[{"id":"a"},{"id":7},{"id":"c"}],"cursor":"x","unreadable":2}`))
	if err != nil || len(page.Views) != 2 || page.Views[1].ID != "c" || page.Unreadable != 3 || page.Cursor != "x" {
		t.Errorf("got %+v, %v", page, err)
	}
}

func TestAnAgreementWithAReplacedKeyCountsOnceTheKeyIsKnown(t *testing.T) {
	w, buyer, vendor := calmWorld()
	known := buyer.partnerKey
	buyer.partnerKey, buyer.config.RetiredKeys = vendor.partnerKey, nil // anything but the vendor's
	w.ledgerIsLost = true                                               // for a while the buyer differs from it
	w.runUntil(time.Second)
	buyer.open(t, "n1", time.Hour)
	w.runUntil(10 * time.Second)
	if status := buyer.disk["n1"].View.Status; status != protocol.StatusInvalid ||
		buyer.agent.Health().Unverified["vendor"] != 1 {
		t.Fatalf("it is %s; %+v", status, buyer.agent.Health())
	}
	buyer.partnerKey = known
	w.runUntil(20 * time.Second)
	for _, p := range []*simulatedParty{buyer, vendor} {
		if status := p.disk["n1"].View.Status; status != protocol.StatusAgreed || len(p.agent.Health().Unverified) > 0 {
			t.Errorf("at the %s it is %s; %+v", p.role, status, p.agent.Health())
		}
	}
}

func TestAnIDThatARestoredPartyOpensAgainGetsTheLedgersOutcome(t *testing.T) {
	w, buyer, _ := calmWorld()
	w.runUntil(time.Second)
	buyer.open(t, "n1", time.Hour)
	w.runUntil(10 * time.Second)
	clear(buyer.disk)
	buyer.cursor = ""
	buyer.start()
	buyer.open(t, "n1", 2*time.Hour)
	w.runUntil(20 * time.Second)
	if view := buyer.disk["n1"].View; view.Status != protocol.StatusAgreed || w.violation != nil {
		t.Errorf("it holds %+v; %v", view.Outcome, w.violation)
	}
}

package localrun

import (
	"testing"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

func TestTheWindowSettlesWhereWaitingLeavesTimeToSpare(t *testing.T) {
	const timeout = 32 * time.Second
	for each, want := range map[time.Duration]int{
		time.Millisecond: maxWindow, 20 * time.Millisecond: 200, 3 * time.Second: minWindow,
	} {
		window := firstWindow
		for range 2 * maxWindow {
			window = adjustWindow(window, timeout-time.Duration(window)*each, timeout)
		}
		if window != want && window != want-1 {
			t.Errorf("at %v a negotiation, the window is %d; want %d", each, window, want)
		}
	}
}

func TestAnOutcomeThatWasNeverAnnouncedIsBlamedOnWhoeverIsDeaf(t *testing.T) {
	stored := &negotiation{
		heard:    map[protocol.Role]bool{protocol.Buyer: true},
		outcomes: map[protocol.Role]*protocol.Outcome{protocol.Coordinator: {Status: protocol.StatusAgreed}},
	}
	suspect, reason := stored.silentOne()
	for _, c := range []struct {
		deaf []protocol.Role
		want protocol.Role
	}{
		{nil, protocol.Buyer},
		{[]protocol.Role{protocol.Buyer}, protocol.Buyer},
		{[]protocol.Role{protocol.Coordinator}, protocol.Coordinator},
		{[]protocol.Role{protocol.Vendor, protocol.Buyer}, protocol.Buyer},
	} {
		if got, why := blame(suspect, reason, c.deaf); got != c.want || why != "the "+string(got)+" stopped answering" {
			t.Errorf("with %v deaf, the %s is blamed: %s", c.deaf, got, why)
		}
	}
}

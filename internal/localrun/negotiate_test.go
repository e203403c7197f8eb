package localrun

import (
	"testing"
	"time"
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

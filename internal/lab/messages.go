package lab

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/protocol"
)

// message is one thing that was said in a game.
type message struct {
	transcript.Line
	// Private is what it is worth to this student, which was no part of it.
	Private string
}

func describeTerms(terms protocol.Terms) string {
	return fmt.Sprintf("shipments of %s, and the vendor pays %s a year.",
		number.Quantity(terms.ShipmentSize), number.Money(terms.SidePayment.Amount()))
}

func worth(s *agent.Situation, terms protocol.Terms) string {
	switch gain, allowed := s.Gain(terms); {
	case !allowed && s.View.Shipping.Allows(terms.ShipmentSize):
		return "You cannot ship that size."
	case !allowed:
		return "That size is not allowed; the nearest is " +
			number.Quantity(s.View.Shipping.Nearest(terms.ShipmentSize)) + "."
	case gain < 0:
		return "You would lose " + number.Money(-gain) + " a year."
	default:
		return "That is worth " + number.Money(gain) + " a year to you."
	}
}

func bySize(a, b protocol.Terms) int { return cmp.Compare(a.ShipmentSize, b.ShipmentSize) }

// describeOffer returns what was offered, and what that is worth to the student.
func describeOffer(s *agent.Situation, packages []protocol.Terms) (text, private string) {
	if len(packages) == 1 {
		return describeTerms(packages[0]), worth(s, packages[0])
	}
	var gains []string
	for _, terms := range slices.SortedFunc(slices.Values(packages), bySize) {
		if gain, allowed := s.Gain(terms); allowed {
			gains = append(gains, number.Money(gain))
		} else {
			gains = append(gains, "impossible")
		}
	}
	return transcript.DescribePackages(packages) + ".", "Your gain from each: " + strings.Join(gains, "; ") + "."
}

// messages tells the game so far, newest first.
func messages(s *agent.Situation) []message {
	view := s.View
	lines := []message{{Line: transcript.Line{From: "buyer", To: "vendor",
		Text: fmt.Sprintf("I need %s units a year. On my own I would take shipments of %s.",
			number.Quantity(view.Demand), number.Quantity(view.IndependentShipmentSize))}}}
	for i, round := range view.Rounds {
		if len(round.Terms) == 0 {
			continue
		}
		text, private := describeOffer(s, round.Terms)
		line := transcript.Line{
			From: string(round.By), To: string(round.By.Other()), Text: fmt.Sprintf("Offer %d: %s", i, text),
		}
		if round.By == protocol.Coordinator {
			line.To, line.Text = "both", fmt.Sprintf(
				"By your cost sheets you can save %s a year together. I propose %s",
				number.Money(view.Saving), text)
		}
		lines = append(lines, message{line, private})
	}
	if view.Round() == 0 && view.SignedBy != "" {
		lines = append(lines, message{Line: transcript.Line{
			From: string(view.SignedBy), To: string(view.SignedBy.Other()), Text: "I accept the proposal.",
		}})
	}
	slices.Reverse(lines)
	return lines
}

func describeOutcome(s *agent.Situation, outcome *protocol.Outcome) string {
	switch {
	case outcome.Agreement != nil && s.Role == protocol.Vendor && s.View.Rules.Rounds == 0: // costs were reported
		return "Deal: " + describeTerms(outcome.Agreement.Terms) + " " + worth(s, outcome.Agreement.Terms) +
			" That holds only if the buyer told the truth; the debrief has your true gain."
	case outcome.Agreement != nil:
		return "Deal: " + describeTerms(outcome.Agreement.Terms) + " " + worth(s, outcome.Agreement.Terms)
	case outcome.Status == protocol.StatusNoSaving:
		return "No deal: by the two reports there is nothing to save."
	case outcome.Cause == protocol.CauseOutOfRounds:
		return "No deal: the " + string(outcome.By) + " declined the last offer allowed."
	}
	return transcript.NoDeal(outcome.Reason)
}

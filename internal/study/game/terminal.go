package game

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Choice is a person's move, in a form that can be sent.
type Choice struct {
	Type  protocol.MessageType `json:"type"`
	Round int                  `json:"round"`
	Terms protocol.Terms       `json:"terms"`
}

// Move returns the choice as an agent takes it.
func (c Choice) Move() agent.Move {
	switch c.Type {
	case protocol.TypeAccept:
		return agent.Accept(c.Terms)
	case protocol.TypeCounter:
		return agent.Counter(c.Terms)
	}
	return agent.Reject("")
}

// Terminal asks a person for moves, and shows only what their party knows.
type Terminal struct {
	lines *bufio.Scanner
	out   io.Writer
}

// NewTerminal returns a terminal on the given streams.
func NewTerminal(in io.Reader, out io.Writer) *Terminal {
	return &Terminal{lines: bufio.NewScanner(in), out: out}
}

// Ask returns a move that the seat allows. The end of the input rejects.
func (t *Terminal) Ask(seat *agent.Seat, view *protocol.View) Choice {
	reject := Choice{Type: protocol.TypeReject, Round: view.Round()}
	situation, err := seat.Assess(view)
	if err != nil {
		return reject
	}
	t.show(situation)
	for {
		if fmt.Fprint(t.out, "> "); !t.lines.Scan() {
			fmt.Fprintln(t.out, "reject")
			return reject
		}
		choice, err := readChoice(strings.Fields(strings.ToLower(t.lines.Text())), situation)
		if err == nil {
			_, err = seat.Answer(view, choice.Move())
		}
		if refusal, refused := errors.AsType[*protocol.Refusal](err); refused {
			err = errors.New(refusal.Detail)
		}
		if err == nil {
			return choice
		}
		fmt.Fprintf(t.out, "  Not sent: %v.\n", err)
	}
}

func (t *Terminal) show(s *agent.Situation) {
	view := s.View
	alone := "shipments are " + number.Quantity(s.BaselineSize) + " and "
	if view.IsContract() {
		alone = ""
	}
	fmt.Fprintf(t.out, "\nYou are the %s, in round %d of %d. Without a deal, %syou pay %s a year.\n",
		s.Role, view.Round(), view.Rules.Rounds, alone, number.Money(s.IndependentCost))
	if view.Saving > 0 {
		fmt.Fprintf(t.out, "There is %s a year to share.\n", number.Money(view.Saving))
	}
	for i, terms := range view.Offer() {
		gain, _ := s.Gain(terms)
		offered := "shipments of " + number.Quantity(terms.ShipmentSize)
		if view.Schedule != nil {
			offered = "a contract with " + number.Plural(view.Schedule.LineCount, "line")
		}
		fmt.Fprintf(t.out, "  %d. The %s offers %s, and %s. You would gain %s.\n",
			i+1, view.Rounds[view.Round()].By, offered, number.Pays(terms.SidePayment.Amount()), number.Money(gain))
	}
	fmt.Fprintln(t.out, "Type "+usage(view)+".")
}

func usage(view *protocol.View) string {
	if view.Rules.Mode == protocol.Direct {
		return "accept [NUMBER], counter PAYMENT SIZE, value PAYMENT SIZE, or reject"
	}
	return "accept, counter PAYMENT, value PAYMENT, or reject"
}

func readChoice(words []string, s *agent.Situation) (Choice, error) {
	best, _, _ := s.BestOffer()
	choice := Choice{Round: s.View.Round(), Terms: best}
	unclear := errors.New("type " + usage(s.View))
	if len(words) == 0 {
		return choice, unclear
	}
	var numbers []float64
	for _, word := range words[1:] {
		x, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return choice, fmt.Errorf("write %.20q as a plain number, such as 1250.50", word)
		}
		numbers = append(numbers, x)
	}
	typed := func(verb string) bool { return strings.HasPrefix(verb, words[0]) }
	switch offer := s.View.Offer(); {
	case typed("reject") && len(numbers) == 0:
		choice.Type = protocol.TypeReject
	case typed("accept") && len(numbers) == 0:
		choice.Type = protocol.TypeAccept
	case typed("accept") && len(numbers) == 1 && numbers[0] >= 1 && numbers[0] <= float64(len(offer)):
		choice.Type, choice.Terms = protocol.TypeAccept, offer[int(numbers[0])-1]
	case (typed("counter") || typed("value")) && len(numbers) >= 1 && len(numbers) <= 2:
		return readCounter(choice, numbers, s, typed("value"))
	default:
		return choice, unclear
	}
	return choice, nil
}

func readCounter(choice Choice, numbers []float64, s *agent.Situation, onlyValue bool) (_ Choice, err error) {
	choice.Type = protocol.TypeCounter
	if choice.Terms.SidePayment, err = solver.ToCents(numbers[0]); len(numbers) == 2 {
		choice.Terms.ShipmentSize = numbers[1]
	}
	if err != nil || !onlyValue {
		return choice, err
	}
	if gain, allowed := s.Gain(choice.Terms); allowed {
		return choice, fmt.Errorf("that would gain you %s a year", number.Money(gain))
	}
	return choice, errors.New("that size is not allowed")
}

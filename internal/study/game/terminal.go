package game

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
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
	say   func(prefix, text string)
}

// NewTerminal returns a terminal on the given streams. say writes a paragraph to out, wrapped to fit.
func NewTerminal(in io.Reader, out io.Writer, say func(prefix, text string)) *Terminal {
	return &Terminal{lines: bufio.NewScanner(in), out: out, say: say}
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
		if err == nil && choice.Type == onlyAsking {
			t.say("  ", describeValue(choice.Terms, situation))
			continue
		}
		if err == nil {
			_, err = seat.Answer(view, choice.Move())
		}
		if refusal, refused := errors.AsType[*protocol.Refusal](err); refused {
			err = errors.New(refusal.Detail)
		}
		if err == nil {
			return choice
		}
		t.say("  ", fmt.Sprintf("Not sent: %v.", err))
	}
}

func (t *Terminal) show(s *agent.Situation) {
	view := s.View
	alone := "shipments are " + number.Quantity(s.BaselineSize) + " and "
	if view.IsContract() {
		alone = ""
	}
	fmt.Fprintln(t.out)
	t.say("", fmt.Sprintf("You are the %s, in round %d of %d. Without a deal, %syou pay %s a year.",
		s.Role, view.Round(), view.Rules.Rounds, alone, number.Money(s.IndependentCost)))
	if view.Saving > 0 {
		t.say("", "There is "+number.Money(view.Saving)+" a year to share.")
	}
	for i, terms := range view.Offer() {
		gain, _ := s.Gain(terms)
		offered := "shipments of " + number.Quantity(terms.ShipmentSize)
		if view.Schedule != nil {
			offered = "a contract with " + number.Plural(view.Schedule.LineCount, "line")
		}
		worth := "gain " + number.Money(gain)
		if gain < 0 {
			worth = "lose " + number.Money(-gain)
		}
		t.say(fmt.Sprintf("  %d. ", i+1), fmt.Sprintf("The %s offers %s, and %s. You would %s.",
			view.Rounds[view.Round()].By, offered, number.Pays(terms.SidePayment.Amount()), worth))
	}
	t.say("", "Type "+usage(view)+".")
}

func usage(view *protocol.View) string {
	if view.Rules.Mode == protocol.Direct {
		return "accept [NUMBER], counter PAYMENT SIZE, value PAYMENT SIZE, or reject (or quit)"
	}
	return "accept, counter PAYMENT, value PAYMENT, or reject (or quit)"
}

// groupedNumber is an amount as the prompt writes it.
var groupedNumber = regexp.MustCompile(`^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)

func readNumbers(words []string) (numbers []float64, _ error) {
	for _, word := range words {
		if groupedNumber.MatchString(word) {
			word = strings.ReplaceAll(word, ",", "")
		}
		x, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return nil, fmt.Errorf("write %.20q as a plain number, such as 1250.50", word)
		}
		numbers = append(numbers, x)
	}
	return numbers, nil
}

func readChoice(words []string, s *agent.Situation) (Choice, error) {
	best, _, _ := s.BestOffer()
	choice := Choice{Round: s.View.Round(), Terms: best}
	unclear := errors.New("type " + usage(s.View))
	if len(words) == 0 {
		return choice, unclear
	}
	numbers, err := readNumbers(words[1:])
	if err != nil {
		return choice, err
	}
	typed := func(verbs ...string) bool {
		return slices.ContainsFunc(verbs, func(verb string) bool { return strings.HasPrefix(verb, words[0]) })
	}
	switch offer := s.View.Offer(); {
	case typed("reject", "quit", "exit") && len(numbers) == 0:
		choice.Type = protocol.TypeReject
	case typed("accept") && len(numbers) == 0:
		choice.Type = protocol.TypeAccept
	case typed("accept") && len(numbers) == 1 && numbers[0] >= 1 && numbers[0] <= float64(len(offer)):
		choice.Type, choice.Terms = protocol.TypeAccept, offer[int(numbers[0])-1]
	case typed("value") && len(numbers) == 0 && len(offer) > 0:
		choice.Type = onlyAsking
	case typed("counter") && len(numbers) == 1 && len(offer) == 0:
		return choice, errors.New("no size has been named yet; " + unclear.Error())
	case typed("counter", "value") && len(numbers) >= 1 && len(numbers) <= 2:
		return readCounter(choice, numbers, typed("value"))
	default:
		return choice, unclear
	}
	return choice, nil
}

// onlyAsking is the type of a choice that is to be valued, and not sent.
const onlyAsking protocol.MessageType = "value"

func readCounter(choice Choice, numbers []float64, onlyValue bool) (_ Choice, err error) {
	if choice.Type = protocol.TypeCounter; onlyValue {
		choice.Type = onlyAsking
	}
	if choice.Terms.SidePayment, err = solver.ToCents(numbers[0]); len(numbers) == 2 {
		choice.Terms.ShipmentSize = numbers[1]
	}
	return choice, err
}

func describeValue(terms protocol.Terms, s *agent.Situation) string {
	switch gain, allowed := s.Gain(terms); {
	case !allowed && terms.ShipmentSize == 0:
		return "No size is on the table yet, so type value PAYMENT SIZE."
	case !allowed:
		return "That size is not allowed."
	case gain < 0:
		return "That would lose you " + number.Money(-gain) + " a year."
	default:
		return "That would gain you " + number.Money(gain) + " a year."
	}
}

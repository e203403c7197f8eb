package lab

import (
	"cmp"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
)

// lesson is a case, a guess to commit to, and only then something to try and what it shows.
type lesson struct {
	Question, Try string
	// Formula has the lines of the working, if any, and Symbols says what they are.
	Formula []string
	Symbols string
	// scenario is where it starts; fields are the figures that may be changed.
	scenario string
	fields   []string
	// dial, unless it has no name, is one more control, whose value goes to draw.
	dial control
	draw func(r *result.Result, dial float64) []report.Section
	// ask and shows get the starting scenario, so that their figures come from the solver too.
	ask   func(r *result.Result) quiz
	shows func(r *result.Result) []string
}

// quiz is what a student guesses at.
type quiz struct {
	Case, Prompt string
	Choices      []string
	right        int
}

// nearestChoice returns a quiz whose choices are figures, of which the one closest to the answer is right.
func nearestChoice(story, prompt string, answer float64, word func(float64) string, figures ...float64) quiz {
	q := quiz{Case: story, Prompt: prompt}
	for i, figure := range figures {
		if q.Choices = append(q.Choices, word(figure)); math.Abs(figure-answer) < math.Abs(figures[q.right]-answer) {
			q.right = i
		}
	}
	return q
}

// trueChoice returns the place of the first claim that holds, or the one after the last if none does.
func trueChoice(claims ...bool) int { return slices.Index(append(claims, true), true) }

type lessonPage struct {
	lesson
	Number         int
	Previous, Next string
	Quiz           quiz
	Controls       []control
	// The rest is empty until the student has guessed. Guess is the choice's place in the address.
	Guess, Guessed, Answer string
	Sections               []report.Section
	Shows                  []string
}

func (l *lab) lessonList(w http.ResponseWriter, _ *http.Request) error {
	return show(l, w, frame{Title: "Learn", Tab: "learn"}, "lessons", lessons, nil)
}

// openLesson reads the lesson's controls from the address. drawn gives what they lead to.
func openLesson(r *http.Request) (page lessonPage, drawn func() []report.Section, err error) {
	n, err := strconv.Atoi(r.PathValue("lesson"))
	if err != nil || n < 0 || n >= len(lessons) {
		return page, nil, errNoPage
	}
	page = lessonPage{lesson: lessons[n], Number: n}
	if n > 0 {
		page.Previous = strconv.Itoa(n - 1)
	}
	if n+1 < len(lessons) {
		page.Next = strconv.Itoa(n + 1)
	}
	values, asked := preset{Query: page.scenario}.values(), r.URL.Query()
	for _, name := range page.fields {
		if asked.Has(name) {
			values.Set(name, asked.Get(name))
		}
	}
	s := readScenario(values)
	dial, setting := readDial(page.dial, asked)
	if dial.Name != "" {
		page.Controls = append(page.Controls, dial)
	}
	for _, name := range page.fields {
		page.Controls = append(page.Controls, *s.control(name))
	}
	if s.Result.Figures != nil && dial.Error == "" {
		return page, func() []report.Section { return page.draw(&s.Result, setting) }, nil
	}
	if !slices.ContainsFunc(page.Controls, func(c control) bool { return c.Error != "" }) {
		// The fault has been laid on a figure that this lesson does not show.
		page.Controls[0].Error = "These figures do not work together."
	}
	return page, func() []report.Section { return nil }, nil
}

func readDial(dial control, asked url.Values) (control, float64) {
	if dial.Name == "" {
		return dial, 0
	}
	dial.Value = cmp.Or(strings.TrimSpace(asked.Get(dial.Name)), dial.Value)
	x, err := strconv.ParseFloat(dial.Value, 64)
	if err != nil || !(x >= dial.Min && x <= dial.Max) {
		dial.Error = fmt.Sprintf("This must be a number from %v to %v.", dial.Min, dial.Max)
	}
	return dial, x
}

// lesson sends nothing of the answer until the address holds a guess.
func (l *lab) lesson(w http.ResponseWriter, r *http.Request) error {
	page, drawn, err := openLesson(r)
	if err != nil {
		return err
	}
	start, f := solved(page.scenario), frame{Title: page.Question, Tab: "learn"}
	page.Quiz = page.ask(&start)
	guess, err := strconv.Atoi(r.URL.Query().Get("guess"))
	if err != nil || guess < 0 || guess >= len(page.Quiz.Choices) {
		return show(l, w, f, "lesson-guess", page, nil)
	}
	page.Guess, page.Guessed = strconv.Itoa(guess), page.Quiz.Choices[guess]
	page.Answer, page.Sections, page.Shows = page.Quiz.Choices[page.Quiz.right], drawn(), page.shows(&start)
	return show(l, w, f, "lesson", page, nil)
}

func (l *lab) lessonPanel(w http.ResponseWriter, r *http.Request) error {
	page, drawn, err := openLesson(r)
	if err != nil {
		return err
	}
	return l.writePanel(w, page.Controls, drawn())
}

func solved(query string) result.Result { return readScenario(preset{Query: query}.values()).Result }

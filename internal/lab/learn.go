package lab

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
)

// lesson is a question, something to try, and what it shows.
type lesson struct {
	Question, Try string
	// scenario is where it starts; fields are the figures that may be changed.
	scenario string
	fields   []string
	// dial, unless it has no name, is one more control, whose value goes to draw.
	dial control
	draw func(r *result.Result, dial float64) []report.Section
	// shows gets the starting scenario, so that its figures come from the solver too.
	shows func(r *result.Result) []string
}

type lessonPage struct {
	lesson
	Number, Previous, Next int
	Controls               []control
	Sections               []report.Section
	Shows                  []string
}

func (l *lab) lessonList(w http.ResponseWriter, _ *http.Request) error {
	pages := make([]lessonPage, len(lessons))
	for i, each := range lessons {
		pages[i] = lessonPage{lesson: each, Number: i + 1}
	}
	return show(l, w, frame{Title: "Learn", Tab: "learn"}, "lessons", pages, nil)
}

func openLesson(r *http.Request) (page lessonPage, err error) {
	number, _ := strconv.Atoi(r.PathValue("lesson"))
	if number < 1 || number > len(lessons) {
		return page, errNoPage
	}
	page = lessonPage{
		lesson: lessons[number-1], Number: number, Previous: number - 1, Next: (number + 1) % (len(lessons) + 1),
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
		page.Sections = page.draw(&s.Result, setting)
	} else if !slices.ContainsFunc(page.Controls, func(c control) bool { return c.Error != "" }) {
		// The fault has been laid on a figure that this lesson does not show.
		page.Controls[0].Error = "These figures do not work together."
	}
	return page, nil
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

func (l *lab) lesson(w http.ResponseWriter, r *http.Request) error {
	page, err := openLesson(r)
	if err != nil {
		return err
	}
	page.Shows = page.shows(new(solved(page.scenario)))
	return show(l, w, frame{Title: page.Question, Tab: "learn"}, "lesson", page, nil)
}

func (l *lab) lessonPanel(w http.ResponseWriter, r *http.Request) error {
	page, err := openLesson(r)
	if err != nil {
		return err
	}
	return l.writePanel(w, page.Controls, page.Sections)
}

func solved(query string) result.Result { return readScenario(preset{Query: query}.values()).Result }

// Package read opens users' files, whatever their encoding, and describes what
// is wrong with them.
package read

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

// Place is where something stands in the input. Any part may be missing.
type Place struct {
	File string
	Line int
	// Field is the key or the column, as the user wrote it.
	Field string
}

// Problem is something that the user has to change.
type Problem struct {
	Place
	Message string
	// Harmless promises that the problem quotes nothing from the input.
	Harmless bool
}

// Problemf describes a problem at the place.
func (p Place) Problemf(format string, args ...any) Problem {
	return Problem{Place: p, Message: fmt.Sprintf(format, args...)}
}

// Errorf returns an error that holds one problem at the place.
func (p Place) Errorf(format string, args ...any) error { return Problems{p.Problemf(format, args...)} }

func (p Problem) String() string {
	var parts []string
	if p.Line > 0 {
		parts = append(parts, p.File+":"+strconv.Itoa(p.Line))
	} else if p.File != "" {
		parts = append(parts, p.File)
	}
	if p.Field != "" {
		parts = append(parts, p.Field)
	}
	return Printable(strings.Join(append(parts, p.Message), ": "))
}

const numeral = `-?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?`

var (
	numerals = regexp.MustCompile(numeral)
	figures  = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|has \d+ cells, but the header has \d+|(?:line |UTF-|limit of )?` +
		numeral)
)

// Discreet returns the problem without the figures and the text that it quotes,
// for a log or an answer that others may see.
func (p Problem) Discreet() Problem {
	if p.Harmless {
		return p
	}
	p.Field = numerals.ReplaceAllString(p.Field, "…") // a slip of syntax can make a figure part of a key
	p.Message = figures.ReplaceAllStringFunc(p.Message, func(match string) string {
		if match == "0" || match == "1" || unicode.IsLetter(rune(match[0])) {
			return match
		}
		return "…"
	})
	p.Message = strings.ReplaceAll(p.Message, ", not …", "")
	return p
}

// Problems is the error for bad input. It makes a command exit with status 2.
type Problems []Problem

func (list Problems) Error() string { return list.Join("\n") }

// Join lists the problems with a separator between them.
func (list Problems) Join(separator string) string {
	lines := make([]string, len(list))
	for i, p := range list {
		lines[i] = p.String()
	}
	return strings.Join(lines, separator)
}

// Err returns the list as an error, or nil if it is empty.
func (list Problems) Err() error {
	if len(list) == 0 {
		return nil
	}
	return list
}

// Printable escapes the characters that could break a line, steer a terminal or
// reverse the text around them.
func Printable(text string) string {
	unsafe := func(r rune) bool {
		return unicode.IsControl(r) || r > unicode.MaxLatin1 &&
			unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
	}
	if !strings.ContainsFunc(text, unsafe) {
		return text
	}
	var out strings.Builder
	for _, r := range text {
		if unsafe(r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// Closest returns the known word that the typed one most likely stands for, or "".
func Closest(typed string, known []string) string {
	const longest = 64
	if len(typed) > longest {
		return ""
	}
	best, least := "", max(2, len(typed)/3)+1
	for _, word := range known {
		distance := levenshtein.ComputeDistance(strings.ToLower(typed), word)
		if distance < least && distance < len(word) {
			best, least = word, distance
		}
	}
	return best
}

// Suggest returns advice for a word that is not among the known ones.
func Suggest(typed string, known []string) string {
	if word := Closest(typed, known); word != "" {
		return "did you mean " + word + "?"
	}
	return "use one of " + strings.Join(known, ", ")
}

// Abridge lists the first few names and counts the rest.
func Abridge(names []string) string {
	const most = 20
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}

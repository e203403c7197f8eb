package table

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// MoneyWord is what [Words] makes of a currency sign.
const MoneyWord = "money"

// Words splits a header into lower-case words, at anything but letters and
// digits and inside camelCase. A percent sign becomes the word "percent".
func Words(header string) []string {
	const longest = 200
	if len(header) > longest {
		return nil
	}
	var spaced strings.Builder
	previous := ' '
	for _, c := range norm.NFKC.String(header) {
		switch {
		case c == '%':
			spaced.WriteString(" percent ")
		case unicode.Is(unicode.Sc, c):
			spaced.WriteString(" " + MoneyWord + " ")
		case c == '/':
			spaced.WriteString(" per ")
		case !unicode.IsLetter(c) && !unicode.IsDigit(c):
			spaced.WriteByte(' ')
		case unicode.IsUpper(c) && unicode.IsLower(previous):
			spaced.WriteByte(' ')
			fallthrough
		default:
			spaced.WriteRune(unicode.ToLower(c))
		}
		previous = c
	}
	return strings.Fields(spaced.String())
}

// Squeeze returns a header without case, spacing or punctuation.
func Squeeze(header string) string { return strings.Join(Words(header), "") }

// Find returns the column with a header, whatever its case and spacing, or −1.
func (r *Row) Find(header string) int {
	loose := -1
	for i := range r.cells {
		if name := r.Name(i); name == header {
			return i
		} else if loose < 0 && Squeeze(header) != "" && Squeeze(name) == Squeeze(header) {
			loose = i
		}
	}
	return loose
}

// Quoted writes a flag's value so that it can be pasted into a shell.
func Quoted(value string) string { return "'" + strings.ReplaceAll(value, "'", `'\''`) + "'" }

// Vocabulary is a set of lower-case words.
type Vocabulary map[string]bool

// NewVocabulary takes words with spaces between them.
func NewVocabulary(words string) Vocabulary {
	v := Vocabulary{}
	for word := range strings.FieldsSeq(words) {
		v[word] = true
	}
	return v
}

// In reports whether a text has any of the words, or two neighbours that make one, or is one without its spaces.
func (v Vocabulary) In(text string) bool {
	words := Words(text)
	for i, word := range words {
		if v[word] || i > 0 && v[words[i-1]+word] {
			return true
		}
	}
	return v[strings.Join(words, "")]
}

// Is reports whether a text is one of the words, but for case, spacing and punctuation.
func (v Vocabulary) Is(text string) bool { return v[Squeeze(text)] }

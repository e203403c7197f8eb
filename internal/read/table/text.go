package table

import (
	"bufio"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
)

var (
	delimiterNames = map[rune]string{',': "comma", ';': "semicolon", '\t': "tab", '|': "bar"}
	separatorLine  = regexp.MustCompile(`(?i)^"?sep=([,;\t|])`)
)

func openText(file *read.File, options Options, score Scorer) (*Table, error) {
	text, err := file.AsText(options.Encoding)
	if err != nil {
		return nil, err
	}
	delimiters := ",;\t|"
	start, _ := bufio.NewReader(text.Reader()).Peek(len(`"sep=;`)) // a short file is handled below
	declared := separatorLine.FindSubmatch(start)
	if declared != nil {
		delimiters = string(declared[1])
	}
	var (
		best       *Table
		firstError error
	)
	for _, delimiter := range delimiters {
		t := &Table{
			File: file.Name, options: options, delimiter: delimiter, Source: delimiterNames[delimiter] + "-separated",
		}
		t.rows = func(visit func(*Row) error) error { return t.readText(text, declared != nil, visit) }
		if err := t.findHeader(score); err != nil && firstError == nil {
			firstError = err
		}
		if best == nil || t.score > best.score {
			best = t
		}
	}
	if best.Header.Line == 0 && firstError != nil {
		return nil, firstError
	}
	if text.Notice != "" {
		best.Notices = append(best.Notices, text.Notice)
	}
	return best, nil
}

func (t *Table) readText(text *read.Text, skipFirst bool, visit func(*Row) error) error {
	reader := newRecords(text.Reader(), t.delimiter)
	var row Row
	for {
		isPlain, err := reader.next(&row)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err = checkSize(t.File, &row); !isPlain {
			err = errors.Join(err, t.checkQuotes(&row))
		}
		if err != nil {
			return err
		}
		if skipFirst && row.Line == 1 {
			continue
		}
		if err := visit(&row); err != nil {
			return err
		}
	}
}

// checkQuotes catches the price of lazy quotes: one that is never closed
// swallows the rows after it without any error.
func (t *Table) checkQuotes(row *Row) error {
	if t.Header.Len() < 2 || row.Line <= t.Header.Line {
		return nil
	}
	for i, cell := range row.cells {
		_, later, spansLines := strings.Cut(cell, "\n")
		if spansLines && strings.Count(later, string(t.delimiter)) >= t.Header.Len()-1 {
			return t.Place(row,
				i).Errorf("opens a quote that is not closed, and so takes in the rows below; close or remove it")
		}
	}
	return nil
}

package report_test

import (
	"encoding/csv"
	"errors"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/report"
)

func TestCSVQuotesAsTheLibraryDoes(t *testing.T) {
	names := []string{"", "a", "a,b", `3/4" pipe`, "two\nlines", "a\rb", " first", "\u00a0first", "last ", `\.`, "é"}
	var got, want strings.Builder
	ours := report.NewCSV(&got, []report.Column[string]{
		{Name: "the, name", Text: func(name *string) string { return *name }},
		{Name: "size", Number: func(name *string) (float64, bool) { return -0.25, *name != "" }},
	})
	records := [][]string{{"the, name", "size"}, {"", ""}}
	for _, name := range names[1:] {
		records = append(records, []string{name, "-0.25"})
	}
	err := errors.Join(report.WriteAll(ours, names), ours.Close(), csv.NewWriter(&want).WriteAll(records))
	if err != nil || got.String() != want.String() {
		t.Errorf("got %q, want %q: %v", &got, &want, err)
	}
}

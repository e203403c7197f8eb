package items_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestOnlyTheRepeatsOfALongFileAreRefused(t *testing.T) {
	var file strings.Builder
	file.WriteString(header)
	want, got := map[int]string{}, map[int]string{}
	for line := 2; line <= 20_000; line++ {
		first := line
		if line%1000 == 0 {
			first = line/2000 + 2 // most of these come three times
			want[line] = fmt.Sprintf(`"part %d" is listed already on line %[1]d; remove or rename one of them`, first)
		}
		fmt.Fprintf(&file, "part %d,1200,60,50.5,5,0.95,3200,400,4\n", first)
	}
	all, err := load("f.csv", file.String())
	for _, item := range all {
		for _, problem := range item.Problems {
			got[problem.Line] += problem.Message
		}
	}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Error(err, diff)
	}
}

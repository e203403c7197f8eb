package read_test

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/jointlot/jointlot/internal/read"
)

var none = math.NaN()

var numberCases = map[string][2]float64{ // with a decimal point, and with a decimal comma
	"12": {12, 12}, "1.5": {1.5, none}, "1,5": {none, 1.5}, "1,234": {1234, 1.234}, "1.234": {1.234, 1234},
	"0,125": {none, 0.125}, "1234.567": {1234.567, none}, "1,234.5": {1234.5, none}, "1.234.567,8": {none, 1234567.8},
	"1\u00a0234,5": {none, 1234.5}, "1'234.50": {1234.5, none}, "12,34,567": {1234567, none}, "１２": {12, 12},
	"$1,000.00": {1000, none}, "12,50 €": {none, 12.5}, "EUR 7": {7, 7}, "Rp 25.000": {25, 25000}, "US$5": {5, 5},
	"(12)": {-12, -12}, "12-": {-12, -12}, "-$3.5": {-3.5, none}, "−4": {-4, -4}, "+4": {4, 4},
	"1.5E+3": {1500, none}, "95 %": {95, 95},

	"$ -": {0, 0}, "50¢": {none, none}, "-": {none, none},
	"": {none, none}, ".": {none, none}, "1,2,3": {none, none}, "12 pcs": {none, none},
	"5k": {none, none}, "1 2": {none, none},
	"NaN": {none, none}, "inf": {none, none}, "1e999": {none, none}, "0x10": {none, none},
	"--5": {none, none}, "12,-": {none, none},
}

func TestParseNumber(t *testing.T) {
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	for text, want := range numberCases {
		got, err := read.ParseNumber(text)
		if err != nil {
			got = read.Number{Point: none, Comma: none}
		}
		if !same(got.Point, want[0]) || !same(got.Comma, want[1]) || got.Percent != strings.HasSuffix(text, "%") {
			t.Errorf("%q: got %+v, want %v", text, got, want)
		}
	}
}

func TestPlainNumbersAreRoundedAsTheLibraryRoundsThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		digits := fmt.Sprintf("%020d", random.Uint64())[random.IntN(20):]
		at := random.IntN(len(digits) + 1)
		text := digits[:at] + "." + digits[at:]
		want, _ := strconv.ParseFloat(text, 64)
		point, _ := read.ParseNumber(text)
		comma, _ := read.ParseNumber(strings.Replace(text, ".", ",", 1))
		if point.Point != want || comma.Comma != want {
			t.Fatalf("%s: got %v and %v", text, point.Point, comma.Comma)
		}
	}
}

func FuzzParseNumber(f *testing.F) {
	for text := range numberCases {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		n, err := read.ParseNumber(text)
		if err == nil && (math.IsNaN(n.Point) && math.IsNaN(n.Comma) || math.IsInf(n.Point, 0) ||
			math.IsInf(n.Comma, 0)) {
			t.Errorf("%q gave %+v", text, n)
		}
	})
}

func decode(data, encoding string) (string, error) {
	text, err := read.FromBytes("f", []byte(data)).AsText(encoding)
	if err != nil {
		return "", err
	}
	decoded, err := io.ReadAll(text.Reader())
	return string(decoded), err
}

func TestTextIsTheSameHoweverItWasSaved(t *testing.T) {
	// The padding puts a two-byte character across the edge of a read buffer.
	padding := strings.Repeat("\n", 64<<10-1)
	for data, want := range map[string]string{
		"\xef\xbb\xbfé;1\r\n":           "é;1\n",
		"\xe9;1\r":                      "é;1\n",
		"é;\xe9\n\x1a":                  "é;é\n",
		"\xff\xfe\xe9\x00;\x001\x00":    "é;1",
		"\xfe\xff\x00\xe9\x00;\x001":    "é;1",
		"\xe9\x00;\x001\x00\r\x00":      "é;1\n",
		"\xff\xfe\x00\x001\x00\x00\x00": "1",
		padding + "é":                   padding + "é",
	} {
		if got, err := decode(data, ""); got != want || err != nil {
			t.Errorf("%.20q: got %.20q, %v", data, got, err)
		}
	}
	if got, err := decode("\xcf\xe5", "windows-1251"); got != "Пе" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func FuzzText(f *testing.F) {
	f.Add("\xff\xfea\x00\r\x00")
	f.Add("caf\xe9\r\n")
	f.Fuzz(func(t *testing.T, data string) {
		text, err := decode(data, "")
		if err == nil && (strings.ContainsAny(text, "\r\x00") || !utf8.ValidString(text)) {
			t.Errorf("%q gave %q", data, text)
		}
	})
}

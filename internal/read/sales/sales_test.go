package sales_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/sales"
)

type described struct {
	*sales.Sales
	Estimates []sales.Estimate
}

func load(content string, options sales.Options) (*described, error) {
	s, err := sales.Read(read.FromBytes("f", []byte(content)), options)
	if err != nil {
		return nil, err
	}
	estimates, problems := s.Describe()
	s.Problems = append(s.Problems, problems...)
	return &described{s, estimates}, nil
}

// Each file says that item a sold 10, 0 and 20 in three periods: mean 10, sample deviation 10.
func expectTenAndTen(t *testing.T, content string, options sales.Options, perYear float64) *described {
	t.Helper()
	report, err := load(content, options)
	if err != nil || len(report.Problems) > 0 {
		t.Fatalf("%q: %v, %v", content, err, report)
	}
	e := report.Estimates[0]
	if e.Item != "a" || e.Periods != 3 || math.Abs(*e.Demand-10*perYear) > 1e-9 ||
		math.Abs(*e.DemandSD-10*math.Sqrt(perYear)) > 1e-9 {
		t.Errorf("%q: got %+v, demand %v, deviation %v", content, e, *e.Demand, *e.DemandSD)
	}
	return report
}

func TestLayouts(t *testing.T) {
	for content, perYear := range map[string]float64{
		"Date,SKU,Qty,Price\n2026-03-03,a,25,1\n2026-03-01,a,4,1\n2026-03-01,a,6,1\n2026-03-03,a,(5),1\n": 365,
		"when;a;b;Total\n02.03.2026;10,0;1;11\n16.03.2026;20;1;21\n":                                      365.0 / 7,
		"Sales report\n\nItem,Name,Jan 2026,Feb 2026,Mar 2026,Total\na,x,10,0,20,30\nTotal,,10,0,20,30\n": 12,
		"Item,Nov,Dec,Jan\na,10,0,20\n":                                            12,
		"Item,Q4 2025,Q1 2026,2026-Q2\na,10,0,20\n":                                4,
		"Date,a,Year\n2025-01-01,10,2025\n2025-04-01,0,2025\n2025-07-01,20,2025\n": 4,
		"Item,Jan,Feb,Mar\na,10,0,20\n":                                            12,
		"Product,2025-W52,2026-W01,2026-W02\na,10,0,20\n":                          365.0 / 7,
		"Year,Month,Item,Units\n2025,12,a,10\n2026,2,a,20\n":                       12,
		"Month,Item,Units\n2025-12-31,a,10\n2026-02-28,a,20\n":                     12,
		"Period,Item,Units\n202512,a,10\n202602,a,20\n202601,other,1\n":            12,
	} {
		expectTenAndTen(t, content, sales.Options{}, perYear)
	}
}

func TestDateSpellings(t *testing.T) {
	first := time.Date(2026, 3, 12, 23, 30, 0, 0, time.FixedZone("", -5*3600))
	for _, layout := range []string{
		"2006-01-02", "2006/1/2", "20060102", "02/01/2006", "1/2/2006", "1/2/06 3:04 PM", "2.1.06", "02-Jan-06",
		"January 2, 2006", "2th Jan 2006", "Mon, 02 Jan 2006", time.RFC3339, time.DateTime,
	} {
		content := fmt.Sprintf("date;item;quantity\n%s;a;10\n%s;a;20\n",
			first.Format(layout), first.AddDate(0, 0, 2).Format(layout))
		expectTenAndTen(t, content, sales.Options{}, 365)
	}
}

func TestWorkbookDates(t *testing.T) {
	book := excelize.NewFile()
	defer book.Close()
	month := func(m time.Month) time.Time { return time.Date(2026, m, 1, 0, 0, 0, 0, time.UTC) }
	_ = book.SetSheetRow("Sheet1", "A1", &[]any{"SKU", month(1), month(2), month(3)})
	_ = book.SetSheetRow("Sheet1", "A2", &[]any{"a", 10, 0, 20})
	data, _ := book.WriteToBuffer()
	expectTenAndTen(t, data.String(), sales.Options{}, 12)
}

func TestABlankIsUnknownNotZero(t *testing.T) {
	report := expectTenAndTen(t, "date,a\n2026-03-01,10\n2026-03-02,\n2026-03-04,20\n2026-03-05,NA\n",
		sales.Options{}, 365)
	notices := strings.Join(report.Notices, "\n")
	if report.Estimates[0].UnknownPeriods != 2 || !strings.Contains(notices, "2 blank cells") {
		t.Errorf("got %+v", report)
	}
}

func TestLongerPeriodsLeaveOutPartialEnds(t *testing.T) {
	content := "date,a\n2025-12-30,99\n2026-01-02,3\n2026-01-20,7\n2026-03-31,20\n2026-04-01,99\n"
	expectTenAndTen(t, content, sales.Options{Period: items.Month}, 12)
}

func TestDoubtIsNamedWithItsFlag(t *testing.T) {
	const eitherOrder = "date,a\n01/03/2026,10\n03/03/2026,20\n"
	for want, content := range map[string]string{
		"--date-order dmy":       eitherOrder,
		"write them alike":       "date,a\n13/03/2026,1\n03/14/2026,2\n",
		"give --quantity":        "date,item,x,y\n2026-03-01,a,1,2\n",
		"give --date":            "item,quantity\na,1\n",
		"give --decimal":         "date;a\n2026-03-01;1.200\n",
		"dates of one kind":      "date,a\n2026-03,1\n2026-04-02,2\n",
		"a table needs a header": "",
		"give --item \"Style\"": "Date,Style,Quantity\n2025-01-01,A1,10\n2025-01-01,B2,500\n" +
			"2025-02-01,A1,10\n",
		"Mai 2025: stands among the periods": "SKU,Mar 2025,Apr 2025,Mai 2025,Jun 2025\nA,1,1,1,1\n",
		"only every 2 weeks":                 "date,a\n2025-01-06,1\n2025-01-20,1\n2025-02-03,1\n",
		"reads as only 5 dates":              "SKU,Jan 06,Jan 13,Jan 20,Jan 27,Feb 03\nA,1,1,1,1,1\n",
		"without a year":                     "Month,a\nNov,1\nDec,1\nJan,1\n",
	} {
		if _, err := load(content, sales.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	expectTenAndTen(t, eitherOrder, sales.Options{Order: sales.DayFirst}, 365)
}

func TestABadLineSpoilsOnlyItsItem(t *testing.T) {
	report, err := load("date,item,qty\n2026-03-01,a,1\n2026-02-30,a,2\n2026-03-01,b,1\n2026-03-02,b,x\n"+
		"2026-03-02,c,3\n", sales.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if e := report.Estimates; e[0].Demand != nil || e[1].Demand != nil || *e[2].Demand != 1.5*365 ||
		len(report.Problems) != 2 || report.Problems[0].Line != 3 || report.Problems[1].Field != "qty" {
		t.Errorf("got %+v", report)
	}
}

func TestWhatWouldBeMiscountedIsRefused(t *testing.T) {
	for want, content := range map[string]string{
		"must be a number of units": "Date,Item,Sales\n2025-01-01,A,$999.50\n2025-02-01,A,$999.50\n",
		"listed already on line 2":  "SKU,Measure,Jan 2025,Feb 2025\nA,Forecast,1,1\nA,Actual,1,1\n",
		"has no year":               "Book,Month,Item,Qty\n2024,Jan,A,1\n2024,Feb,A,1\n2025,Jan,A,1\n",
	} {
		report, err := load(content, sales.Options{})
		if err != nil || report.Estimates[0].Demand != nil || !strings.Contains(report.Problems.Error(), want) {
			t.Errorf("got %+v, %v; want %q", report, err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	var content strings.Builder
	content.WriteString("date,steady,intermittent,strong trend,no net sales\n")
	for day := 1; day <= 30; day++ {
		fmt.Fprintf(&content, "2026-03-%02d,%d,%d,%d,0\n", day, 20+day%3, 9*(day%2), 10+day+day%3)
	}
	report, err := load(content.String(), sales.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for i, e := range report.Estimates {
		if len(e.Warnings) != min(i, 1) || i > 0 && !strings.HasPrefix(e.Warnings[0], e.Item) {
			t.Errorf("%s: %q", e.Item, e.Warnings)
		}
	}
	few := expectTenAndTen(t, "Item,Jan,Feb,Mar\na,10,0,20\n", sales.Options{}, 12)
	if !strings.HasPrefix(few.Estimates[0].Warnings[0], "few periods") {
		t.Errorf("got %q", few.Estimates[0].Warnings)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("Date,SKU,Qty\n2026-03-03,a,25\n13/3/26 10:00,a,(5)\n")
	f.Add("Item;Jan 2026;2026-02;2026M03\na;1,5;;2\n")
	f.Add("Year,Month,a\n2026,Feb,1\n2026,3,2\n")
	f.Fuzz(func(t *testing.T, content string) {
		report, err := load(content, sales.Options{})
		if _, isInputs := errors.AsType[read.Problems](err); err != nil {
			if !isInputs {
				t.Fatalf("%T: %v", err, err)
			}
			return
		}
		for _, e := range report.Estimates {
			if e.Demand != nil && (math.IsNaN(*e.Demand+*e.DemandSD) || math.IsInf(*e.Demand+*e.DemandSD, 0)) {
				t.Errorf("got %v and %v", *e.Demand, *e.DemandSD)
			}
		}
	})
}

package table_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/testnet"
)

func hasItem(row *table.Row) int { return min(row.Find("item")+1, 1) }

func open(content string, options table.Options) (*table.Table, error) {
	return table.Open(read.FromBytes("t", []byte(content)), options, hasItem)
}

// column reads the second column as numbers, the way every reader does: a survey first.
func column(content string, options table.Options) (rows []string, err error) {
	t, err := open(content, options)
	if err != nil {
		return nil, err
	}
	numbers := t.Numbers()
	if err := t.Each(func(row *table.Row) error { numbers.Survey(row, 1); return nil }); err != nil {
		return nil, err
	}
	if _, err := numbers.Conclude(); err != nil {
		return nil, err
	}
	err = t.Each(func(row *table.Row) error {
		if problem, overflows := t.Overflow(row); overflows {
			return read.Problems{problem}
		}
		cell, err := numbers.Read(row, 1)
		rows = append(rows, fmt.Sprint(row.Name(0), "=", cell.Value))
		return err
	})
	return rows, err
}

func workbook(sheets map[string][][]any) string {
	book := excelize.NewFile()
	for _, name := range slices.Sorted(maps.Keys(sheets)) {
		testnet.Must(book.NewSheet(name))
		for i, row := range sheets[name] {
			testnet.Must(0, book.SetSheetRow(name, fmt.Sprint("A", i+1), &row))
		}
	}
	return testnet.Must(book.WriteToBuffer()).String()
}

var sheet = [][]any{{"item", "cost"}, {"007", 1234.5}, {"b", 2}}

func TestATableIsTheSameHoweverItWasSaved(t *testing.T) {
	for name, content := range map[string]string{
		"commas":                  "item,cost\n007,1234.5\nb,2\n",
		"semicolons":              "item;cost\r\n007;1.234,5\r\nb;2",
		"tabs and a mark":         "\ufeffitem\tcost\n007\t1,234.50\nb\t2\n",
		"a declared separator":    "sep=|\nitem|cost\n007|1234.5\nb|2\n",
		"a title, gaps, comments": "Stock list\n\nitem,cost\n007,1234.5\n,\n# checked\nitem,cost\nb,2\n",
		"a guarded code":          "item,cost\n\"=\"\"007\"\"\",1234.5\n b ,2\n",
		"a workbook":              workbook(map[string][][]any{"Notes": {{"read me"}}, "Stock": sheet}),
	} {
		if got, err := column(content, table.Options{}); err != nil || strings.Join(got, " ") != "007=1234.5 b=2" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestWhatCannotBeReadForCertainIsRefused(t *testing.T) {
	for want, content := range map[string]string{
		"is empty":                              "\n \n",
		`t:2: cost: "1.234" is 1.234 with`:      "item;cost\na;1.234\n",
		"write them alike":                      "item;cost\na;1,5\nb;2,5\nc;3.25\n",
		"t:2: has 3 cells":                      "item,cost\na,1,234\n",
		"t:2: item: opens a quote":              "item,cost\n\"a,1\nb,2\nc,3\n",
		"more than the limit of 32768":          "item,cost\n" + strings.Repeat("x", table.MaxCellBytes+1) + ",1\n",
		"is an old .xls":                        "\xd0\xcf\x11\xe0 and so on",
		"is not a readable .xlsx":               workbook(map[string][][]any{"A": sheet})[:300],
		"several worksheets that could be mean": workbook(map[string][][]any{"A": sheet, "B": sheet}),
	} {
		if got, err := column(content, table.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %q and %v, want %q", got, err, want)
		}
	}
}

func TestOptionsSettleWhatTheFileLeavesOpen(t *testing.T) {
	twoSheets := workbook(map[string][][]any{"A": sheet, "B": {{"item", "cost"}, {"a", 9}}})
	for _, c := range []struct {
		content string
		options table.Options
		want    string
	}{
		{"item;cost\na;1.234\n", table.Options{Decimal: read.DecimalComma}, "a=1234"},
		{"item;cost\na;1.234\n", table.Options{Decimal: read.DecimalPoint}, "a=1.234"},
		{"item,cost\n\xe4,1\n", table.Options{Encoding: "windows-1251"}, "д=1"},
		{twoSheets, table.Options{Sheet: "b"}, "a=9"},
	} {
		if got, err := column(c.content, c.options); err != nil || strings.Join(got, " ") != c.want {
			t.Errorf("%+v: got %q, %v", c.options, got, err)
		}
	}
}

func TestHeadersAreFoundByTheirWords(t *testing.T) {
	header := testnet.Must(open("Description,Part No.,item ,HoldingCost (€/year)\n", table.Options{})).Header
	if item, part := header.ItemColumn(), header.Find("part_no"); item != 2 || part != 1 {
		t.Errorf("the item is column %d, and the part column %d", item, part)
	}
	if got := strings.Join(table.Words(header.Cell(3)), " "); got != "holding cost money per year" {
		t.Errorf("got %q", got)
	}
}

func TestATablesOwnConditionsBesideThoseForAll(t *testing.T) {
	where := func(text string) *table.Where {
		return &table.Where{Conditions: []table.Condition{testnet.Must(table.ParseCondition(text))}}
	}
	const content = "item,qty,site\na,1,East\nb,2,West\nc,3,North\n"
	for _, c := range []struct{ all, own, want string }{
		{"site!=East", "site!=West", "c=3"},
		{"site=East", "site!=West", "a=1"},
		{"site=East", "site=West", "b=2"},
		{"site=East", "site=South", "a=1"},
	} {
		rows, err := column(content, table.Options{Where: where(c.all), Own: where(c.own)})
		if got := strings.Join(rows, " "); got != c.want || err != nil {
			t.Errorf("%s for all and %s for this one: got %q and %v, want %q", c.all, c.own, got, err, c.want)
		}
	}
	own := where("site!=South")
	own.Flag = "--sales-where"
	if notices := testnet.Must(open(content, table.Options{Own: own})).Notices; len(notices) != 1 ||
		!strings.Contains(notices[0], "--sales-where site!=South has no effect") {
		t.Errorf("the warning should name the flag that was given: %q", notices)
	}
}

package items

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Files are the input: Items alone, or Buyer and Vendor, which are joined on item.
type Files struct {
	Items, Buyer, Vendor *read.File
	// Demand, if set, supplies demand and demand_sd for the items that it lists.
	Demand *read.File
	// History forecasts the demand, from the file that Sales names or else from the main table, if that has sales.
	// With Sales there need be no other file.
	History func(HistoryRequest) (*Demands, error)
	Sales   string
}

// Options say how to read the files.
type Options struct {
	Table    table.Options
	Settings []Setting
	Mappings []Mapping
	Units    Units
	// Only asks for one party's sheets alone, from Files.Items.
	Only protocol.Role
	// Alone says that those are not for a sidecar, so an item may be unnamed, or have several partners or locations.
	Alone bool
	// WithDemand has a vendor's sheets come with the customer's demand, pack size and bounds.
	WithDemand bool
	// JoinCodes matches files by [table.FoldCode].
	JoinCodes bool
	// Partners reads each item's vendor from a column.
	Partners bool
	// Deliveries has each item checked for a calendar on these terms.
	Deliveries solver.Deliveries
	// Types reads the items as the sheets that one buyer may have, each with its chance. Files.Vendor then has one
	// sheet, which serves them all.
	Types bool
	// WholeRows refuses a row that lacks its last cells.
	WholeRows bool
	// JSON says that Files.Items is JSON, whatever it looks like.
	JSON bool
	// Name is for a scenario that names no item. Otherwise one from Only must name its item,
	// and any other is named after its file.
	Name string
}

// Catalogue is the items of some input, in its order. A table is read as the
// items are used, so its files must stay open until then.
type Catalogue struct {
	// Notices tell the user how the input was read.
	Notices []string
	// PartnerHeader heads the main table's vendors or customers, if it has any.
	PartnerHeader string
	// HasLeadTime is set if the main file or a flag gives one for any item, even one of 0.
	HasLeadTime bool

	main       source
	repeats    *repeats
	count      int
	scenario   bool
	joins      []*join
	settings   []Setting
	deliveries solver.Deliveries
	err        error
}

// source yields drafts, afresh on every call.
type source func(yield func(*draft) bool) error

// reading is what the files of one catalogue share.
type reading struct {
	options                Options
	hasDemand, hasForecast bool
	// history is nil once the main file is read. demands are what it has given.
	history   func(HistoryRequest) (*Demands, error)
	salesName string
	demands   *Demands
	hasTable  bool
	// twoFiles is set when each party has a file of its own.
	twoFiles bool
	// demandPeriod is that of the first demand column, which casts doubt on the other file's rates too.
	demandPeriod Unit
	usedMappings map[Mapping]bool
	notices      []string
	problems     read.Problems
}

func (r *reading) isSet(f Field) bool {
	return slices.ContainsFunc(r.options.Settings, func(s Setting) bool {
		return s.Field == f || s.Field == f.common()
	})
}

func (r *reading) isJoined(f Field) bool { return r.hasDemand && isForecast(f) && f.has(required) }

func isForecast(f Field) bool { return f.has(forecast) }

// Read checks the files as a whole. Problems with single items come with the items.
func Read(files Files, options Options) (*Catalogue, error) {
	r := &reading{options: options, hasDemand: files.Demand != nil, usedMappings: map[Mapping]bool{}}
	r.twoFiles = files.Vendor != nil
	r.history, r.salesName, r.hasForecast = files.History, files.Sales, files.Sales != ""
	r.hasDemand = r.hasDemand || r.hasForecast
	c := &Catalogue{settings: options.Settings, deliveries: options.Deliveries, HasLeadTime: r.isSet(LeadTimeDays)}
	mainFile, mainSide := files.Items, options.Only
	if mainFile == nil {
		mainFile, mainSide = files.Buyer, protocol.Buyer
	}
	if files.Items == nil && files.Buyer == nil {
		return c, c.takeItemsFromSales(r)
	}
	takes := func(f Field) bool { return f.belongsTo(mainSide) || options.WithDemand && isCustomers(f) }
	main, err := r.open(mainFile, mainSide, takes, r.twoFiles || r.hasDemand)
	if err != nil {
		return nil, err
	}
	if r.history = nil; files.Sales != "" && r.demands == nil {
		if r.demands, err = files.History(HistoryRequest{ByLocation: main.hasLocations}); err != nil {
			c.Notices = r.notices
			return c, errors.Join(r.problems.Err(), err) // to name every flag at once
		}
	}
	c.main, c.count, c.scenario = main.source, main.count, main.isScenario && files.Vendor == nil
	c.repeats, c.PartnerHeader, c.HasLeadTime = main.names, main.partnerHeader, c.HasLeadTime || main.hasLeadTime
	if err := c.addJoins(r, files); err != nil {
		return nil, err
	}
	for _, m := range options.Mappings {
		if !r.usedMappings[m] {
			r.problems = append(r.problems,
				read.Place{Field: "--column " + m.meaning}.Problemf("no table has a column %q", m.header))
		}
	}
	if options.Units.periods != nil && !r.hasTable {
		r.problems = append(r.problems,
			read.Place{Field: "--unit"}.Problemf("applies to tables; a scenario's figures are per year"))
	}
	c.Notices = r.notices
	return c, r.problems.Err()
}

func sideTakes(side protocol.Role) func(Field) bool {
	return func(f Field) bool { return f.belongsTo(side) }
}

type opened struct {
	source                   source
	names                    *repeats
	count                    int
	isScenario, hasLocations bool
	hasLeadTime              bool
	partnerHeader            string
}

func (r *reading) open(file *read.File, only protocol.Role, takes func(Field) bool, joined bool) (opened, error) {
	if isDocument, isJSON := sniff(file, r.options.Table.Encoding); isDocument || r.options.JSON {
		return r.openDocument(file, isJSON || r.options.JSON, only)
	}
	t, err := r.openTable(file, only, takes)
	if err != nil {
		return opened{}, err
	}
	t.requireColumns()
	if (joined && !r.options.Types || r.options.Only != "" && !r.options.Alone) && t.item < 0 {
		t.complain(-1, "has no column for the item, by which its cost sheets are matched; give --column item=HEADER")
	}
	r.hasTable = true
	r.notices, r.problems = append(r.notices, t.describe()...), append(r.problems, t.problems...)
	return opened{
		source: t.each, names: t.names, count: t.count, hasLocations: t.hasLocations,
		partnerHeader: t.table.Title(t.partner),
		hasLeadTime:   t.columns[LeadTimeDays] != nil && t.columns[LeadTimeDays].filled > 0,
	}, nil
}

func (r *reading) openDocument(file *read.File, isJSON bool, only protocol.Role) (opened, error) {
	text, err := file.AsText(r.options.Table.Encoding)
	if err != nil {
		return opened{}, err
	}
	if text.Notice != "" {
		r.notices = append(r.notices, file.Name+": "+text.Notice)
	}
	drafts, err := readScenarios(text, isJSON, only, r.options.WithDemand)
	names := newRepeats(file)
	for i, d := range drafts {
		switch {
		case d.named:
		case r.options.Only != "" && !r.options.Alone:
			d.name = r.options.Name
		case len(drafts) == 1:
			d.name = cmp.Or(r.options.Name, strings.TrimSuffix(filepath.Base(file.Name), filepath.Ext(file.Name)))
		default:
			d.name = fmt.Sprintf("item %d", i+1)
		}
		d.code = d.name
		names.survey(d.name)
	}
	each := func(yield func(*draft) bool) error {
		for _, d := range drafts {
			if !yield(d.clone()) {
				break
			}
		}
		return nil
	}
	names.conclude()
	return opened{
		source: each, names: names, count: len(drafts), isScenario: len(drafts) == 1,
		hasLeadTime: slices.ContainsFunc(drafts, func(d *draft) bool { return d.get(LeadTimeDays).state != absent }),
	}, err
}

var yamlStart = regexp.MustCompile(`(?mi)\A---|^[- ]*(item|buyer|vendor) *:(\s|$)`)

// IsJSON reports whether a file is JSON, by its name or else its content.
func IsJSON(file *read.File) bool {
	_, isJSON := sniff(file, "")
	return isJSON
}

// sniff tells YAML and JSON from tables: by the name, or else by the content.
func sniff(file *read.File, encoding string) (isDocument, isJSON bool) {
	extension := strings.ToLower(filepath.Ext(file.Name))
	switch {
	case table.IsWorkbook(file), extension == ".csv", extension == ".tsv":
		return false, false
	case extension == ".json", extension == ".jsonl":
		return true, true
	case extension == ".yaml", extension == ".yml":
		return true, false
	}
	text, err := file.AsText(encoding)
	if err != nil {
		return false, false // the table reader meets the same error, and reports it
	}
	head, _ := bufio.NewReader(text.Reader()).Peek(4096)
	start := strings.TrimSpace(string(head))
	isJSON = strings.HasPrefix(start, "{") || strings.HasPrefix(start, "[")
	return isJSON || yamlStart.MatchString(start), isJSON
}

// Len returns the number of items.
func (c *Catalogue) Len() int { return c.count }

// IsScenario reports whether the input is one YAML or JSON scenario, as opposed to a list or a table.
func (c *Catalogue) IsScenario() bool { return c.scenario }

// Err returns the error that cut Items short, as when a file changes while it is read.
func (c *Catalogue) Err() error { return c.err }

// Items yields every item, usable or not.
func (c *Catalogue) Items() iter.Seq[Item] {
	return func(yield func(Item) bool) {
		isFirst, going, checkup := c.repeats.check(), true, new(checkup)
		c.err = c.main(func(d *draft) bool {
			if isFirst(d) {
				for _, j := range c.joins {
					j.fill(d)
				}
			}
			d.deliveries = &c.deliveries
			going = yield(checkup.finish(d, c.settings))
			return going
		})
		for _, j := range c.joins {
			for _, d := range j.orphans {
				going = going && c.err == nil && yield(checkup.finish(d.clone(), nil))
			}
		}
	}
}

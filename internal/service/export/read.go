package export

import (
	"cmp"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/protocol"
)

// Signed is an agreement or a statement, as a file has it.
type Signed interface {
	// Check tries every card of each party, since a party may have changed its keys.
	Check(cards []folder.Card) error
	// String says what was signed.
	String() string
	Source() Origin
}

// Source returns the origin.
func (o Origin) Source() Origin { return o }

// record is a table's row, or a JSON object.
type record struct {
	place  read.Place
	fields []field
	// object is nil for a row.
	object *yaml.Node
}

func (r *record) has(name string) bool {
	return slices.ContainsFunc(r.fields, func(f field) bool { return f.name == name })
}

// Read returns the agreements or the statements in a file, and which of the two it has. The file is JSON with one
// agreement, an array, or a page of the API's list; or an export in CSV or XLSX.
func Read(file *read.File) (found []Signed, noun string, err error) {
	records, err := readRecords(file)
	if err != nil {
		return nil, "", err
	}
	if records[0].has(digestField) {
		return statementsIn(records), "statement", nil
	}
	for _, e := range agreementsIn(records) {
		found = append(found, &e)
	}
	return found, "agreement", nil
}

// ReadAgreements also takes them from the results of jointlot negotiate. It checks their form, but no signature.
func ReadAgreements(file *read.File) ([]Exported, error) {
	records, err := readRecords(file)
	if err != nil {
		return nil, err
	} else if records[0].has(digestField) {
		return nil, read.Place{File: file.Name}.Errorf("holds a statement, not an agreement")
	}
	var signed []record
	for _, r := range records {
		if r.object == nil || r.has("version") || !r.has("status") {
			signed = append(signed, r)
		} else if _, inner := fieldsOf(r.object, "agreement"); inner != nil {
			signed = append(signed, recordOf(file, inner))
		}
	}
	var problems read.Problems
	found := agreementsIn(signed)
	for i := range found {
		if err := found[i].checkForm(); err != nil {
			problems = append(problems, found[i].Place.Problemf("%v", err))
		}
	}
	if len(found) == 0 {
		return nil, read.Place{File: file.Name}.Errorf("holds no signed agreement; jointlot agreements exports them, " +
			"and jointlot negotiate writes them as JSON")
	}
	return found, problems.Err()
}

func agreementsIn(records []record) []Exported {
	found := make([]Exported, len(records))
	for i, r := range records {
		if r.object == nil {
			found[i] = assemble(r.place, r.fields, inRow, agreementTerms)
		} else {
			found[i] = readObject(r.place.File, r.object)
		}
	}
	return joinLines(found)
}

// readRecords returns at least one.
func readRecords(file *read.File) ([]record, error) {
	parse := readTable
	if items.IsJSON(file) {
		parse = readJSON
	}
	found, err := parse(file)
	if err == nil && len(found) == 0 {
		err = read.Place{File: file.Name}.Errorf("holds no agreement")
	}
	return found, err
}

func readTable(file *read.File) (found []record, err error) {
	t, err := table.Open(file, table.Options{}, func(row *table.Row) int {
		return min(row.Find("buyer_signature")+1, 1)
	})
	if err != nil {
		return nil, err
	}
	if t.Header.Find("buyer_signature") < 0 {
		return nil, t.Place(&t.Header, -1).Errorf(
			"has no column buyer_signature, so it is not an export of agreements " +
				"or statements in JSON, CSV or XLSX")
	}
	err = t.Each(func(row *table.Row) error {
		var fields []field
		for i := range max(t.Header.Len(), row.Len()) {
			f := field{name: t.Header.Cell(i), text: row.Name(i), untyped: true}
			if _, _, stored := row.Stored(i); stored {
				f.text = row.Cell(i) // exact, not as displayed
			}
			if f.name != "" || f.text != "" {
				fields = append(fields, f)
			}
		}
		found = append(found, record{place: t.Place(row, -1), fields: fields})
		return nil
	})
	return found, err
}

func readJSON(file *read.File) (found []record, err error) {
	const mostBytes = 64 << 20 // the rows of the largest contract
	roots, err := items.ParseJSON(file, mostBytes)
	if err != nil {
		return nil, err
	}
	for _, root := range roots {
		if root.Kind == yaml.MappingNode && len(root.Content) <= 4 {
			for i := 0; i < len(root.Content); i += 2 {
				if root.Content[i].Value == "agreements" {
					root = root.Content[i+1]
					break
				}
			}
		}
		objects := []*yaml.Node{root}
		if root.Kind == yaml.SequenceNode {
			objects = root.Content
		}
		for _, object := range objects {
			found = append(found, recordOf(file, object))
		}
	}
	return found, nil
}

func recordOf(file *read.File, object *yaml.Node) record {
	fields, _ := fieldsOf(object, "")
	return record{read.Place{File: file.Name, Line: object.Line}, fields, object}
}

// fieldsOf returns an object's fields, and apart from them the first value with a name.
func fieldsOf(object *yaml.Node, apart string) (fields []field, nested *yaml.Node) {
	for i := 0; object.Kind == yaml.MappingNode && i < len(object.Content); i += 2 {
		name, value := object.Content[i].Value, object.Content[i+1]
		if name == apart && apart != "" && nested == nil && value.Kind != yaml.ScalarNode {
			nested = value
			continue
		}
		fields = append(fields, field{name: name, text: value.Value, quoted: value.Style == yaml.DoubleQuotedStyle})
	}
	return fields, nested
}

// readObject reads a row, or a whole contract.
func readObject(file string, object *yaml.Node) Exported {
	place := read.Place{File: file, Line: object.Line}
	fields, schedule := fieldsOf(object, "schedule")
	if schedule == nil {
		return assemble(place, fields, inRow, agreementTerms)
	}
	e := assemble(place, fields, inAgreement, agreementTerms)
	fields, lines := fieldsOf(schedule, "lines")
	conditions := assemble(place, fields, inSchedule, nil)
	e.Schedule = &protocol.Schedule{Conditions: conditions.Conditions}
	e.Schedule.Currency = conditions.Currency
	e.Err, e.Notes = cmp.Or(e.Err, conditions.Err), append(e.Notes, conditions.Notes...)
	for _, object := range cmp.Or(lines, &yaml.Node{}).Content {
		fields, _ := fieldsOf(object, "")
		line := assemble(read.Place{File: file, Line: object.Line}, fields, inLine, []term{inLine["side_payment"]})
		e.Notes = append(e.Notes, line.Notes...)
		if e.Schedule.Lines = append(e.Schedule.Lines, line.line()); line.Err != nil && e.Err == nil {
			e.Place, e.Err = line.Place, line.Err
		}
	}
	return e
}

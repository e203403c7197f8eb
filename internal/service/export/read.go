package export

import (
	"cmp"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/protocol"

	"go.yaml.in/yaml/v3"
)

// Read returns the agreements in a file: JSON with one, an array, or a page of
// the API's list; or an export in CSV or XLSX.
func Read(file *read.File) ([]Exported, error) {
	parse := readTable
	if items.IsJSON(file) {
		parse = readJSON
	}
	found, err := parse(file)
	if err == nil && len(found) == 0 {
		err = read.Place{File: file.Name}.Errorf("holds no agreement")
	}
	return joinLines(found), err
}

func readTable(file *read.File) (found []Exported, err error) {
	t, err := table.Open(file, table.Options{}, func(row *table.Row) int {
		return min(row.Find("buyer_signature")+1, 1)
	})
	if err != nil {
		return nil, err
	}
	if t.Header.Find("buyer_signature") < 0 {
		return nil, t.Place(&t.Header, -1).Errorf("has no column buyer_signature, so it is not an export of agreements")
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
		found = append(found, assemble(t.Place(row, -1), fields, inRow, agreementTerms))
		return nil
	})
	return found, err
}

func readJSON(file *read.File) (found []Exported, err error) {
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
			found = append(found, readObject(file.Name, object))
		}
	}
	return found, nil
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

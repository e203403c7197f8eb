package sidecar

import (
	"maps"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/read/items"
)

const previewRows = 10

// ItemsPreview is what a dry run adds to the answer.
type ItemsPreview struct {
	Problems     []LineProblem `json:"problems,omitempty" doc:"If there are any, the file would be refused."`
	First        []PreviewRow  `json:"first,omitempty" doc:"The first items, as they would be stored."`
	Changed      []PreviewRow  `json:"changed,omitempty" doc:"The first that differ from a stored cost sheet."`
	Renegotiates bool          `json:"renegotiates,omitempty" doc:"A new or changed item would open a negotiation."`
}

// LineProblem is something that has to change in a file, or in how it is read.
type LineProblem struct {
	Line    int    `json:"line,omitempty"`
	Field   string `json:"field,omitempty"`
	Message string `json:"message"`
}

// PreviewRow is one item of a dry run.
type PreviewRow struct {
	Item    string            `json:"item"`
	Figures map[string]string `json:"figures" doc:"By field, per year."`
	Stored  map[string]string `json:"stored,omitempty" doc:"The same for its present cost sheet, if it has one."`
}

// previewItems says what storing the items would do. readErr is what reading them gave.
func (s *sidecar) previewItems(found []namedItem, readErr error) (changes Changes, preview *ItemsPreview, err error) {
	preview = &ItemsPreview{Renegotiates: s.Renegotiate}
	if err = readErr; err == nil {
		err = s.dryRun(func(tx *bolt.Tx) (err error) {
			preview.addRows(tx, found)
			changes, err = s.storeItems(tx, found)
			return err
		})
	}
	for _, p := range problemsIn(err) {
		preview.Problems = append(preview.Problems, LineProblem{p.Line, p.Field, p.Message})
	}
	if len(preview.Problems) > 0 {
		return Changes{}, &ItemsPreview{Problems: preview.Problems}, nil
	}
	return changes, preview, err
}

func (p *ItemsPreview) addRows(tx *bolt.Tx, found []namedItem) {
	for i, item := range found {
		row := PreviewRow{Item: item.ownCode(), Figures: figuresOf(item.itemRecord)}
		if old, known, _ := sheets.Get(tx, item.name); known { // one that cannot be read is replaced
			row.Stored = figuresOf(old.withBaseline(""))
		}
		if i < previewRows {
			p.First = append(p.First, row)
		}
		if row.Stored != nil && !maps.Equal(row.Stored, row.Figures) {
			if p.Changed = append(p.Changed, row); len(p.Changed) == previewRows {
				return
			}
		}
	}
}

func figuresOf(item itemRecord) map[string]string {
	figures := map[string]string{}
	for _, setting := range items.Given(item.Sheet) {
		figures[setting.Field.Key()] = setting.String()
	}
	if item.Vendor != "" {
		figures["vendor"] = item.Vendor
	}
	return figures
}

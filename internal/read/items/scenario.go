package items

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
)

// readScenarios reads a YAML or JSON file that holds one scenario or a list of them.
func readScenarios(text *read.Text, isJSON bool, only protocol.Role, withDemand bool) ([]*draft, error) {
	roots, err := parseDocuments(text, isJSON, maxDocumentBytes)
	if err != nil {
		return nil, err
	}
	var nodes []*yaml.Node
	for _, root := range roots {
		if root.Kind == yaml.SequenceNode {
			nodes = append(nodes, root.Content...)
		} else {
			nodes = append(nodes, root)
		}
	}
	if len(nodes) == 0 {
		return nil, read.Place{File: text.Name}.Errorf("is empty; a scenario needs a buyer and a vendor section")
	}
	drafts := make([]*draft, len(nodes))
	for i, node := range nodes {
		place := read.Place{File: text.Name, Line: node.Line}
		if resolve(node).Kind != yaml.MappingNode {
			return nil, place.Errorf(
				"is not a scenario; write the keys item, buyer and vendor, each followed by a colon and a space")
		}
		s := &scenario{
			draft: &draft{place: place, only: only, withDemand: withDemand}, sections: map[protocol.Role]int{},
		}
		s.locate = s.placeInFile
		s.eachKey(node, 0, s.readTop)
		drafts[i] = s.draft
	}
	return drafts, nil
}

// scenario fills a draft from a tree.
type scenario struct {
	*draft
	lines    [fieldCount]int32
	sections map[protocol.Role]int
	visited  int
}

func (s *scenario) placeInFile(_ *draft, f Field) read.Place {
	line := cmp.Or(int(s.lines[f]), s.sections[f.Side()], s.place.Line)
	return read.Place{File: s.place.File, Line: line, Field: f.path()}
}

func (s *scenario) at(key *yaml.Node, prefix string) read.Place {
	return read.Place{File: s.place.File, Line: key.Line, Field: prefix + fmt.Sprintf("%.60s", key.Value)}
}

func (s *scenario) report(place read.Place, format string, args ...any) {
	s.problems = append(s.problems, place.Problemf(format, args...))
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// eachKey visits a mapping's pairs, and then those that it merges in with << and does not override.
func (s *scenario) eachKey(mapping *yaml.Node, depth int, visit func(key, value *yaml.Node)) {
	// Aliases can make a small file a huge or an endless tree.
	const maxKeys = 1000
	own := map[string]bool{}
	var merged []*yaml.Node
	for pair := range slices.Chunk(resolve(mapping).Content, 2) {
		if s.visited++; s.visited > maxKeys || depth > maxNesting {
			if s.visited <= maxKeys+1 {
				s.report(s.place, "has more than %d keys or merges itself", maxKeys)
			}
			s.visited = maxKeys + 1
			return
		}
		switch key, value := resolve(pair[0]), resolve(pair[1]); {
		case key.Tag != "!!merge":
			own[key.Value] = true
			visit(key, value)
		case value.Kind == yaml.SequenceNode:
			merged = append(merged, value.Content...)
		default:
			merged = append(merged, value)
		}
	}
	for _, base := range merged {
		if resolve(base).Kind != yaml.MappingNode {
			s.report(read.Place{File: s.place.File, Line: base.Line, Field: "<<"}, "can merge only a set of keys")
			continue
		}
		s.eachKey(base, depth+1, func(key, value *yaml.Node) {
			if !own[key.Value] {
				own[key.Value] = true
				visit(key, value)
			}
		})
	}
}

// readTop also takes a table's column names, so that a row in JSON is a scenario.
func (s *scenario) readTop(key, value *yaml.Node) {
	name := canonicalKey(key.Value)
	side := protocol.Role(name)
	switch {
	case name == "item":
		if value.Kind != yaml.ScalarNode {
			s.report(s.at(key, ""), "must be a name, not a list or a section")
		} else if value.Tag != "!!null" {
			s.name, s.named = strings.TrimSpace(value.Value), true
		}
	case value.Kind == yaml.ScalarNode &&
		(name == "supplier" && s.only != protocol.Vendor || side == protocol.Vendor && s.only == protocol.Buyer):
		if value.Tag != "!!null" {
			s.partner = strings.TrimSpace(value.Value)
		}
	case side == protocol.Buyer || side == protocol.Vendor:
		s.readSection(side, key, value)
	case slices.Contains(historyColumns, name):
	default:
		if f, known := s.topField(name); known {
			s.readField(f, key, value)
		} else if s.only != "" {
			s.report(s.at(key, ""), "is not a field; %s", read.Suggest(name, keysOf(s.only)))
			s.excuse(string(s.only) + "." + read.Closest(name, keysOf(s.only)))
		} else if word := read.Closest(name,
			append([]string{"item", "buyer", "vendor"}, columnNames()...)); word != "" {
			s.report(s.at(key, ""), "is not a known key; did you mean %s?", word)
			s.excuse(word)
		} else {
			s.report(s.at(key, ""), "is not a known key; a scenario has item, buyer and vendor, "+
				"with the figures indented under the last two")
		}
	}
}

// historyColumns are what the demand command writes beside its estimates.
var historyColumns = []string{"period", "periods", "unknown_periods", "warnings"}

func (s *scenario) topField(name string) (Field, bool) {
	if f, known := FieldNamed(string(s.only) + "." + name); known && f.spec().side != Both {
		return f, true
	}
	f, known := FieldNamed(name)
	return f, known && s.wants(f)
}

// excuse keeps a misspelt field or section from being reported as missing as well.
func (s *scenario) excuse(meant string) {
	for _, f := range allFields {
		isMeant := meant == f.path() || meant == f.String() || meant == string(f.Side()) && f < firstRare
		if isMeant && s.get(f).state == absent {
			s.put(entry{Setting: Setting{Field: f}, state: faulty})
		}
	}
}

func (s *scenario) readSection(side protocol.Role, key, section *yaml.Node) {
	if first := s.sections[side]; first > 0 {
		s.report(s.at(key, ""), "is given twice, first on line %d; keep one", first)
		return
	}
	s.sections[side] = key.Line
	if section.Kind != yaml.MappingNode {
		if section.Tag != "!!null" {
			s.report(s.at(key, ""), "must hold the %s's figures as keys, such as holding_cost: 5", side)
			s.excuse(string(side))
		}
		return
	}
	prefix := string(side) + "."
	s.eachKey(section, 0, func(key, value *yaml.Node) {
		name := strings.TrimPrefix(canonicalKey(key.Value), string(side)+"_")
		_, misplaced := FieldNamed(string(side.Other()) + "." + name)
		switch f, known := FieldNamed(prefix + name); {
		case known:
			s.readField(f, key, value)
		case misplaced:
			s.report(s.at(key, prefix), "is the %s's figure; move it there", side.Other())
			s.excuse(string(side.Other()) + "." + name)
		case name != "" && strings.Trim(name, "0123456789.") == "":
			s.report(s.at(key, prefix),
				"looks like the rest of a number; write numbers with a decimal point and no comma")
		default:
			s.report(s.at(key, prefix), "is not a field; %s", read.Suggest(name, keysOf(side)))
			s.excuse(prefix + read.Closest(name, keysOf(side)))
		}
	})
}

func (s *scenario) readField(f Field, key, value *yaml.Node) {
	if first := s.lines[f]; first > 0 {
		s.report(read.Place{File: s.place.File, Line: key.Line, Field: f.path()},
			"is given twice, first on line %d; keep one", first)
		return
	}
	s.lines[f] = int32(key.Line)
	if value.Tag == "!!null" {
		return
	}
	switch setting, err := settingIn(f, value); {
	case err != nil:
		s.spoil(f, err)
	case !f.IsText() || setting.Text != "":
		s.set(setting)
	}
}

func settingIn(f Field, value *yaml.Node) (Setting, error) {
	switch text := strings.TrimSpace(value.Value); {
	case value.Kind == yaml.ScalarNode && text == "" && f.IsText():
		return Setting{}, nil
	case value.Kind == yaml.ScalarNode:
		return ReadSetting(f, text)
	case f.common() == PriceBreaks:
		return priceListIn(f, value)
	case f.IsText():
		return Setting{}, fmt.Errorf("must be one word (%s), not a list or a section", f.Meaning())
	}
	return Setting{}, fmt.Errorf("must be one number (%s), not a list or a section", f.Meaning())
}

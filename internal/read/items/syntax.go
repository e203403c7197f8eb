package items

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/jointlot/jointlot/internal/read"
)

// The limits of a YAML or JSON file, whose tree is held in memory.
const (
	maxDocumentBytes = 16 << 20
	maxNesting       = 32
)

// ParseJSON returns the tree of each value in a JSON file. Unlike a decoded
// value, a tree has line numbers, and keeps a key that is given twice.
func ParseJSON(file *read.File, mostBytes int64) ([]*yaml.Node, error) {
	text, err := file.AsText("")
	if err != nil {
		return nil, err
	}
	text.LongLines = true
	return parseDocuments(text, true, mostBytes)
}

// parseDocuments returns the tree of each document in a YAML or JSON file.
func parseDocuments(text *read.Text, isJSON bool, mostBytes int64) ([]*yaml.Node, error) {
	place := read.Place{File: text.Name}
	if text.Size > mostBytes {
		return nil, place.Errorf("is larger than the limit of %d MiB for YAML and JSON; use a CSV table",
			mostBytes>>20)
	}
	data, err := io.ReadAll(text.Reader())
	if err != nil {
		return nil, err
	}
	if isJSON {
		return parseJSON(place, data)
	}
	var roots []*yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(data)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return roots, nil
		} else if err != nil {
			return nil, yamlProblem(place, data, err)
		}
		root := document.Content[0]
		if line := tooDeep(root, 1); line > 0 {
			return nil, nestingProblem(read.Place{File: text.Name, Line: line})
		}
		if root.Tag != "!!null" {
			roots = append(roots, root)
		}
	}
}

func tooDeep(node *yaml.Node, depth int) (line int) {
	if depth > maxNesting {
		return node.Line
	}
	for _, child := range node.Content {
		if line := tooDeep(child, depth+1); line > 0 {
			return line
		}
	}
	return 0
}

func nestingProblem(place read.Place) error {
	return place.Errorf("is nested deeper than the limit of %d levels", maxNesting)
}

var yamlError = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)

func yamlProblem(place read.Place, data []byte, err error) error {
	parts := yamlError.FindStringSubmatch(err.Error())
	if parts == nil {
		return place.Errorf("is not valid YAML: %v", err)
	}
	if strings.Contains(parts[2], "max depth") {
		return nestingProblem(place)
	}
	if before, _, tabbed := bytes.Cut(data, []byte("\n\t")); tabbed {
		place.Line = bytes.Count(before, []byte{'\n'}) + 2
		return place.Errorf("is indented with a tab, which YAML forbids; use spaces")
	}
	if before, _, found := bytes.Cut(data, []byte(":\u00a0")); found {
		place.Line = bytes.Count(before, []byte{'\n'}) + 1
		return place.Errorf("has a non-breaking space after the colon, as pasted text often does; type a plain space")
	}
	line, _ := strconv.Atoi(parts[1]) // the parser leaves out line 1
	place.Line = max(line, 1)
	return place.Errorf("is not valid YAML: %s; check the colons, brackets and indentation here and on the next line",
		parts[2])
}

// jsonParser builds the same tree as the YAML parser, which cannot stand in for
// it: JSON has escapes that YAML lacks.
type jsonParser struct {
	decoder *json.Decoder
	data    []byte
	place   read.Place
	counted int // the offset up to which place.Line is known
}

func parseJSON(place read.Place, data []byte) ([]*yaml.Node, error) {
	place.Line = 1
	p := &jsonParser{decoder: json.NewDecoder(bytes.NewReader(data)), data: data, place: place}
	p.decoder.UseNumber()
	var roots []*yaml.Node
	for len(bytes.TrimSpace(data[p.decoder.InputOffset():])) > 0 {
		root, err := p.value(1)
		if err != nil {
			return nil, err
		}
		roots = append(roots, root)
	}
	return roots, nil
}

func (p *jsonParser) token() (json.Token, error) {
	token, err := p.decoder.Token()
	offset := int(p.decoder.InputOffset())
	p.place.Line += bytes.Count(p.data[p.counted:offset], []byte{'\n'})
	p.counted = offset
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, p.place.Errorf("is not valid JSON: the file ends too early; " +
			"check that every bracket and quote is closed")
	} else if err != nil {
		return nil, p.place.Errorf("is not valid JSON: %v", err)
	}
	return token, nil
}

func (p *jsonParser) value(depth int) (*yaml.Node, error) {
	token, err := p.token()
	if err != nil {
		return nil, err
	}
	node := &yaml.Node{Kind: yaml.ScalarNode, Line: p.place.Line}
	switch token {
	case nil:
		node.Tag = "!!null"
		return node, nil
	case json.Delim('{'):
		node.Kind = yaml.MappingNode
	case json.Delim('['):
		node.Kind = yaml.SequenceNode
	default:
		if _, isString := token.(string); isString {
			node.Style = yaml.DoubleQuotedStyle
		}
		node.Value = fmt.Sprint(token)
		return node, nil
	}
	if depth >= maxNesting {
		return nil, nestingProblem(p.place)
	}
	for p.decoder.More() {
		child, err := p.value(depth + 1)
		if err != nil {
			return nil, err
		}
		node.Content = append(node.Content, child)
	}
	_, err = p.token()
	return node, err
}

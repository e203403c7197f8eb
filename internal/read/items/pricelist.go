package items

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/solver"
)

var (
	sizeEnd = regexp.MustCompile(`\+? *(?:=>|->|[:=@→：])`)
	// breakEnds are what may stand between a price and the next size, the surest first.
	breakEnds = []*regexp.Regexp{
		regexp.MustCompile(`[;|/\n；]+`), regexp.MustCompile(`,\s`), regexp.MustCompile(`\s+`), regexp.MustCompile(`,`),
	}
)

// parsePriceList reads a list such as "0:10; 500:9". Its own numbers settle the decimal mark if they can.
func parsePriceList(f Field, text string, usual read.Decimal) (Setting, error) {
	if strings.HasPrefix(text, "[") || strings.HasPrefix(text, "{") {
		var document yaml.Node
		if yaml.Unmarshal([]byte(text), &document) != nil || len(document.Content) != 1 {
			return Setting{}, notAPriceList(text)
		}
		return priceListIn(f, document.Content[0])
	}
	parts := sizeEnd.Split(strings.Trim(text, ";|, \n"), 2*solver.MaxPriceBreaks)
	if len(parts) < 2 {
		return Setting{}, notAPriceList(text)
	}
	figures := []string{parts[0]}
	for _, part := range parts[1 : len(parts)-1] {
		pair := splitBreaks(strings.TrimSpace(part))
		if pair == nil {
			return Setting{}, notAPriceList(text)
		}
		figures = append(figures, pair...)
	}
	return priceListOf(f, append(figures, parts[len(parts)-1]), usual)
}

// splitBreaks parts a price from the next size, or returns nil if it is not clear where.
func splitBreaks(text string) []string {
	for _, end := range breakEnds {
		if pair := end.Split(text, 3); len(pair) == 2 {
			return pair
		} else if len(pair) > 2 {
			break
		}
	}
	return nil
}

func notAPriceList(text string) error {
	return fmt.Errorf("must be %s, not %.60q", PriceBreaks.Meaning(), text)
}

// priceListIn reads a scenario's [{from: 0, price: 10}, …], [[0, 10], …] or {0: 10, …}.
func priceListIn(f Field, list *yaml.Node) (Setting, error) {
	nodes := list.Content
	if list.Kind == yaml.SequenceNode {
		nodes = nil
		for i, node := range list.Content {
			from, price := breakIn(resolve(node))
			if from == nil || price == nil {
				return Setting{}, fmt.Errorf("needs a from and a price in each break, and nothing else, "+
					"as in {from: 500, price: 9}; see the break on line %d", list.Content[i].Line)
			}
			nodes = append(nodes, from, price)
		}
	}
	figures := make([]string, len(nodes))
	for i, node := range nodes {
		figures[i] = resolve(node).Value
	}
	return priceListOf(f, figures, read.AnyDecimal)
}

func breakIn(node *yaml.Node) (from, price *yaml.Node) {
	switch {
	case node.Kind == yaml.SequenceNode && len(node.Content) == 2:
		return node.Content[0], node.Content[1]
	case node.Kind == yaml.MappingNode && len(node.Content) == 4:
		values := map[string]*yaml.Node{}
		for pair := range slices.Chunk(node.Content, 2) {
			values[canonicalKey(pair[0].Value)] = pair[1]
		}
		return values["from"], values["price"]
	}
	return nil, nil
}

// priceListOf reads sizes and prices in turn. With no usual decimal mark, 1.250 has a point and 1,250 is refused.
func priceListOf(f Field, figures []string, usual read.Decimal) (Setting, error) {
	s := Setting{Field: f}
	numbers, shown := make([]read.Number, len(figures)), read.AnyDecimal
	for i, text := range figures {
		text = strings.TrimSpace(text)
		n, err := read.ParseNumber(text)
		if err != nil || n.Percent || n.Money && i%2 == 0 {
			return s, fmt.Errorf("has %.40q where a %s should be; write %s", text,
				[]string{"size", "price"}[i%2], f.Meaning())
		}
		if n.Money {
			if s.beside.Currency, err = sameCurrency(s.beside.Currency, read.CurrencyIn(text)); err != nil {
				return s, err
			}
		}
		numbers[i], shown = n, cmp.Or(shown, n.Shows())
	}
	values, decimal := make([]float64, len(figures)), cmp.Or(shown, usual)
	for i, n := range numbers {
		var readable bool
		values[i], readable = n.Under(cmp.Or(decimal, read.DecimalPoint))
		if !readable || decimal == read.AnyDecimal && strings.Contains(figures[i], ",") {
			return s, fmt.Errorf("has %.40q, whose decimal mark is in doubt; "+
				"write the list with decimal points and no thousands separator", strings.TrimSpace(figures[i]))
		}
	}
	var breaks []solver.PriceBreak
	for pair := range slices.Chunk(values, 2) {
		breaks = append(breaks, solver.PriceBreak{From: pair[0], Price: pair[1]})
	}
	s.Text = sortedPriceList(breaks)
	return s, nil
}

func sortedPriceList(breaks []solver.PriceBreak) string {
	slices.SortStableFunc(breaks, func(a, b solver.PriceBreak) int { return cmp.Compare(a.From, b.From) })
	return string(solver.NewPriceList(slices.Compact(breaks)...))
}

func sameCurrency(a, b solver.Currency) (solver.Currency, error) {
	both, meet := a.Meet(b)
	if !meet {
		return "", fmt.Errorf("has prices in both %s and %s; write them all in one currency", a, b)
	}
	return both, nil
}

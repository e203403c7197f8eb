package jointlot_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var (
	link      = regexp.MustCompile(`\]\(([^):#\s]*)(?:#([^)\s]+))?\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.*)`)
	codeBlock = regexp.MustCompile("(?ms)^```.*?^```")
	notInSlug = regexp.MustCompile(`[^\w -]`)
)

func prose(t *testing.T, path string) string {
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return codeBlock.ReplaceAllString(string(page), "")
}

func hasHeading(page, anchor string) bool {
	for _, found := range heading.FindAllStringSubmatch(page, -1) {
		if strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(found[1]), ""), " ", "-") == anchor {
			return true
		}
	}
	return false
}

func TestEveryLinkLeadsSomewhereAndEveryPageIsListed(t *testing.T) {
	grouped, _ := filepath.Glob("docs/*/*.md")
	if len(grouped) == 0 {
		t.Fatal("found no pages")
	}
	for _, path := range append(grouped, "README.md", "CONTRIBUTING.md", "docs/README.md", "docs/glossary.md") {
		for _, found := range link.FindAllStringSubmatch(prose(t, path), -1) {
			target, anchor := path, found[2]
			if found[1] != "" {
				target = filepath.Join(filepath.Dir(path), found[1])
			}
			if _, err := os.Stat(target); err != nil || anchor != "" && !hasHeading(prose(t, target), anchor) {
				t.Errorf("%s: %s leads nowhere", path, found[0][1:])
			}
		}
	}
	for _, path := range grouped {
		name := strings.TrimPrefix(filepath.ToSlash(path), "docs/")
		if !strings.HasPrefix(name, "schemas/") && !strings.Contains(prose(t, "docs/README.md"), "("+name+")") {
			t.Errorf("docs/README.md does not list %s", name)
		}
	}
}

package folder

import (
	"fmt"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/store"
)

type setting struct{ name, value string }

// configure sets keys in the folder's config file. It edits lines, so that the owner's others stay as they are.
func (f *Folder) configure(settings ...setting) error {
	path, text := f.Path(ConfigFile), sampleConfig(f.Card.Role)
	if f.Has(ConfigFile) {
		content, err := readText(path)
		if err != nil {
			return err
		}
		text = strings.TrimRight(string(content), "\n") + "\n"
	}
	for _, s := range settings {
		key := strings.ReplaceAll(s.name, "-", "[-_]")
		// The sample's commented line goes too, since it would now mislead.
		earlier := regexp.MustCompile(`(?mi)^(["']?` + key + `["']? *:.*|# ` + key + `: 127\.0\.0\.1:4222)\n`)
		text = earlier.ReplaceAllString(text, "") + fmt.Sprintf("%s: %q\n", s.name, s.value)
	}
	var written map[string]yaml.Node
	err := yaml.Unmarshal([]byte(text), &written)
	for _, s := range settings {
		if err != nil || written[s.name].Value != s.value {
			return read.Place{File: path}.Errorf(
				"cannot be given the setting %s; write each setting once, on a line of its own, and try again", s.name)
		}
	}
	return store.WriteFile(path, []byte(text), 0o600)
}

// Package settings fills in flags from the environment, from a folder's config.yaml and from a saved reading.
package settings

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/folder"
)

// FromEnvironment sets the named flags, or with no names all of them.
func FromEnvironment(flags *pflag.FlagSet, only ...string) error {
	var problems read.Problems
	flags.VisitAll(func(flag *pflag.Flag) {
		name := "JOINTLOT_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		text := os.Getenv(name)
		if text == "" || flag.Changed || len(only) > 0 && !slices.Contains(only, flag.Name) {
			return
		}
		values := []string{text}
		if isList(flag) {
			values = strings.Split(text, ",")
		}
		for _, value := range values {
			if err := flags.Set(flag.Name, value); err != nil {
				problems = append(problems, read.Place{Field: name}.Problemf("%v", err))
			}
		}
	})
	return problems.Err()
}

func isList(flag *pflag.Flag) bool {
	_, list := flag.Value.(pflag.SliceValue)
	return list
}

func takesPath(flag *pflag.Flag) bool {
	kind, _ := pflag.UnquoteUsage(flag)
	return kind == "file" || kind == "folder"
}

func settingName(key *yaml.Node) string {
	return strings.ToLower(strings.ReplaceAll(key.Value, "_", "-"))
}

// FromFile sets the flags that a config file names, unless they have been set.
func FromFile(flags *pflag.FlagSet, path string) error {
	pairs, err := readConfig(path)
	if err != nil {
		return err
	}
	var known []string
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Name != "dir" && flag.Name != "config" && flag.Name != "help" {
			known = append(known, flag.Name)
		}
	})
	var problems read.Problems
	seen := map[string]bool{}
	for i := 0; i < len(pairs); i += 2 {
		key, value := pairs[i], pairs[i+1]
		name := settingName(key)
		var err error
		switch flag := flags.Lookup(name); {
		case read.Closest(name, known) != name:
			err = errors.New("is not a setting; " + read.Suggest(name, known))
		case seen[name]:
			err = errors.New("is given twice; keep one")
		case !flag.Changed:
			err = setFromConfig(flags, flag, value, filepath.Dir(path))
		}
		if seen[name] = true; err != nil {
			problems = append(problems, read.Place{File: path, Line: key.Line, Field: key.Value}.Problemf("%v", err))
		}
	}
	return problems.Err()
}

func plainValues(flag *pflag.Flag, value *yaml.Node) (texts []string, err error) {
	values := []*yaml.Node{value}
	if value.Kind == yaml.SequenceNode && isList(flag) {
		values = value.Content
	}
	for _, node := range values {
		if node.Kind != yaml.ScalarNode || node.Tag == "!!null" {
			return nil, errors.New("needs one plain value")
		}
		texts = append(texts, node.Value)
	}
	return texts, nil
}

func setFromConfig(flags *pflag.FlagSet, flag *pflag.Flag, value *yaml.Node, base string) error {
	texts, err := plainValues(flag, value)
	for _, text := range texts {
		// A path in the file must not depend on where the process was started.
		if takesPath(flag) && !filepath.IsAbs(text) {
			text = filepath.Join(base, text)
		}
		if err := flags.Set(flag.Name, text); err != nil {
			return err
		}
	}
	return err
}

// readConfig returns the file's keys and values, alternating.
func readConfig(path string) ([]*yaml.Node, error) {
	file, err := read.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := file.AsText("")
	if err != nil {
		return nil, err
	}
	var document yaml.Node
	switch err := yaml.NewDecoder(text.Reader()).Decode(&document); {
	case errors.Is(err, io.EOF):
		return nil, nil
	case err != nil:
		return nil, read.Place{File: path}.Errorf("%v", err)
	case document.Content[0].Kind != yaml.MappingNode && document.Content[0].Tag != "!!null":
		return nil, read.Place{File: path, Line: document.Content[0].Line}.
			Errorf("must hold settings such as \"log-level: debug\", one a line")
	}
	return document.Content[0].Content, nil
}

// Files returns the files within dir that its config file names for the flags, and a notice for each other one.
func Files(flags *pflag.FlagSet, dir string) (within, notices []string) {
	path := FileIn(dir)
	if path == "" {
		return nil, nil
	}
	pairs, err := readConfig(path)
	if err != nil {
		return nil, []string{"left out any file that the settings name: " + err.Error()}
	}
	for i := 0; i < len(pairs); i += 2 {
		flag, file := flags.Lookup(settingName(pairs[i])), pairs[i+1].Value
		switch {
		case flag == nil || !takesPath(flag):
		case filepath.IsLocal(file) && exists(filepath.Join(dir, file)):
			within = append(within, filepath.ToSlash(filepath.Clean(file)))
		default:
			notices = append(notices, fmt.Sprintf("left out %s (%s), which is not a file in the folder",
				file, flag.Name))
		}
	}
	return within, notices
}

// FileIn returns the path of a folder's config file, or "" if it has none.
func FileIn(dir string) string {
	if path := filepath.Join(dir, folder.ConfigFile); dir != "" && exists(path) {
		return path
	}
	return ""
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

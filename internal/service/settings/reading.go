package settings

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/store"
)

// Reading is the flags that say how to read some files, by name.
type Reading map[string]*yaml.Node

// LoadReading sets the flags that a file names, unless they have been set. It passes over those that are known
// but belong to other commands.
func LoadReading(path string, flags map[string]*pflag.Flag, known []string) (Reading, error) {
	pairs, err := readConfig(path)
	if err != nil {
		return nil, err
	}
	reading, rows := Reading{}, listIn(flags["where"])
	var problems read.Problems
	for i := 0; i < len(pairs); i += 2 {
		key, value := pairs[i], pairs[i+1]
		name := settingName(key)
		var err error
		switch {
		case !slices.Contains(known, name):
			err = errors.New("does not say how to read a file; " + read.Suggest(name, known))
		case reading[name] != nil:
			err = errors.New("is given twice; keep one")
		case flags[name] != nil:
			err = complete(flags[name], value, map[string][]string{"sales-where": rows}[name])
		}
		if reading[name] = value; err != nil {
			problems = append(problems, read.Place{File: path, Line: key.Line, Field: key.Value}.Problemf("%v", err))
		}
	}
	return reading, problems.Err()
}

func listIn(flag *pflag.Flag) []string {
	if flag == nil {
		return nil
	}
	return flag.Value.(pflag.SliceValue).GetSlice()
}

// complete adds to a list those saved entries whose column or field neither it nor the others have.
func complete(flag *pflag.Flag, value *yaml.Node, others []string) error {
	saved, err := plainValues(flag, value)
	if err != nil {
		return err
	}
	list, isList := flag.Value.(pflag.SliceValue)
	if !isList && flag.Changed {
		return nil
	}
	if flag.Changed = true; !isList {
		return flag.Value.Set(saved[0])
	}
	given := list.GetSlice()
	return list.Replace(append(without(saved, slices.Concat(given, others)), given...))
}

func without(saved, given []string) []string {
	return slices.DeleteFunc(saved, func(old string) bool {
		return slices.ContainsFunc(given, func(entry string) bool { return entry == old || replaces(entry, old) })
	})
}

// List returns a saved list's entries, but for those that the given ones replace.
func (r Reading) List(name string, given []string) (entries []string) {
	if node := r[name]; node != nil && node.Decode(&entries) != nil {
		entries = []string{node.Value}
	}
	return without(entries, given)
}

// replaces is false of entries that only add up: rows that are left out, and columns that are ignored.
func replaces(entry, old string) bool {
	key, _, hasKey := strings.Cut(entry, "=")
	oldKey, _, _ := strings.Cut(old, "=")
	return !hasKey || strings.EqualFold(key, oldKey) && !strings.HasSuffix(key, "!") && key != "ignore"
}

// Save writes the flags that have been set, with what the reading has for other commands.
func (r Reading) Save(path string, flags map[string]*pflag.Flag) error {
	all := Reading{}
	maps.Copy(all, r)
	for name, flag := range flags {
		if !flag.Changed {
			continue
		}
		all[name] = &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: flag.Value.String()}
		if list, isList := flag.Value.(pflag.SliceValue); isList {
			if err := all[name].Encode(list.GetSlice()); err != nil {
				return err
			}
		}
	}
	text, err := yaml.Marshal(all)
	if err != nil {
		return err
	}
	const heading = "# How jointlot reads some files. Give it with --reading.\n"
	return store.WriteFile(path, append([]byte(heading), text...), 0o666)
}

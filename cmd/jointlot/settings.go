package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/web"
)

const settingsHelp = `

Each flag can also be set in the environment (--log-level as JOINTLOT_LOG_LEVEL) or
in the folder's config.yaml (log-level: debug). A flag comes first, the file last.`

// serviceFlags are what every long-running command has.
type serviceFlags struct {
	dir, config string
	security    web.Security
	log         logFlag
}

func (f *serviceFlags) register(command *cobra.Command, dirUsage string) {
	f.log.register(command, "info")
	flags := command.Flags()
	flags.StringVar(&f.dir, "dir", "", dirUsage)
	flags.StringVar(&f.config, "config", "", "read settings from this `file`, not the folder's config.yaml")
	addServingTLS(command, &f.security)
	flags.StringVar(&f.security.CAFile, "tls-ca", "", trustUsage)
	command.Long += settingsHelp
	command.Args = cobra.NoArgs
}

const trustUsage = "also trust the authority in this PEM `file`"

func addServingTLS(command *cobra.Command, security *web.Security) {
	flags := command.Flags()
	flags.StringVar(&security.CertFile, "tls-cert", "", "serve TLS with the certificate in this PEM `file`")
	flags.StringVar(&security.KeyFile, "tls-key", "", "the PEM `file` with that certificate's key")
	flags.BoolVar(&security.Insecure, "insecure", false, "allow traffic without TLS off loopback")
}

// load fills in the flags that were not given, from the environment and then the config file.
func (f *serviceFlags) load(command *cobra.Command) error {
	if err := applyEnvironment(command.Flags()); err != nil {
		return err
	}
	path := f.config
	if path == "" {
		path = filepath.Join(f.dir, folder.ConfigFile)
		if !isFile(path) || f.dir == "" {
			return nil
		}
	}
	if err := applyConfig(command.Flags(), path); err != nil {
		return err
	}
	if err := command.ValidateFlagGroups(); err != nil {
		return read.Place{File: path}.Errorf("with the flags and the environment: %v", err)
	}
	return nil
}

func isFile(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// applyEnvironment sets the named flags, or with no names all of them.
func applyEnvironment(flags *pflag.FlagSet, only ...string) error {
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

func applyConfig(flags *pflag.FlagSet, path string) error {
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

func setFromConfig(flags *pflag.FlagSet, flag *pflag.Flag, value *yaml.Node, base string) error {
	values := []*yaml.Node{value}
	if value.Kind == yaml.SequenceNode && isList(flag) {
		values = value.Content
	}
	for _, node := range values {
		if node.Kind != yaml.ScalarNode || node.Tag == "!!null" {
			return errors.New("needs one plain value")
		}
		text := node.Value
		// A path in the file must not depend on where the process was started.
		if takesPath(flag) && !filepath.IsAbs(text) {
			text = filepath.Join(base, text)
		}
		if err := flags.Set(flag.Name, text); err != nil {
			return err
		}
	}
	return nil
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
		return nil, read.Place{File: path, Line: document.Content[0].Line}.Errorf("must hold settings such as \"log-level: debug\", one a line")
	}
	return document.Content[0].Content, nil
}

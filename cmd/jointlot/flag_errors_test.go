package main

import (
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func TestNoFlagAnswersInTheWordsOfAGoParser(t *testing.T) {
	goWords := regexp.MustCompile(`strconv|pars(e|ing)|time: |invalid syntax|out of range`)
	refused := 0
	var check func(*cobra.Command)
	check = func(command *cobra.Command) {
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			for _, value := range []string{"-1", "", "1.5", `a"b`, "99999999999999999999999"} {
				err := command.ParseFlags([]string{"--" + flag.Name + "=" + value})
				if err == nil {
					continue
				}
				refused++
				said := command.FlagErrorFunc()(command, err).Error()
				if goWords.MatchString(said) || !strings.Contains(said, "--"+flag.Name) {
					t.Errorf("%s: %s", command.CommandPath(), said)
				}
			}
		})
		for _, sub := range command.Commands() {
			check(sub)
		}
	}
	if check(newRoot(io.Discard, io.Discard)); refused < 500 {
		t.Errorf("only %d values were refused", refused)
	}
}

package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// The flags that say how to read a file are many and seldom needed, so the help lists them apart, under these titles.
const (
	readingGroup = "Reading a table"
	salesGroup   = "Reading sales or deliveries"
	groupKey     = "group"
	// olderGroup has released names that other commands use in another sense.
	olderGroup = "Older names"
)

// markAdded returns a function that puts the flags added since in a group.
func markAdded(command *cobra.Command, group string) func() {
	var before []*pflag.Flag
	command.Flags().VisitAll(func(flag *pflag.Flag) { before = append(before, flag) })
	return func() {
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if !slices.Contains(before, flag) {
				_ = command.Flags().SetAnnotation(flag.Name, groupKey, []string{group}) // it exists
			}
		})
	}
}

// addOlderName keeps a released name working beside the one that has replaced it.
func addOlderName(command *cobra.Command, older, present string) {
	flag := command.Flags().Lookup(present)
	kind, _ := pflag.UnquoteUsage(flag)
	added := command.Flags().VarPF(flag.Value, older, "", "takes the same `"+kind+"` as --"+present)
	added.Annotations = map[string][]string{groupKey: {olderGroup}}
	command.MarkFlagsMutuallyExclusive(older, present)
}

func groupOf(flag *pflag.Flag) string { return strings.Join(flag.Annotations[groupKey], "") }

func init() { cobra.AddTemplateFunc("groupedUsages", groupedUsages) }

func groupFlagsInHelp(root *cobra.Command) {
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), ".LocalFlags.FlagUsages", "groupedUsages .LocalFlags",
		1))
}

func groupedUsages(flags *pflag.FlagSet) string {
	var text strings.Builder
	for _, group := range []string{"", readingGroup, salesGroup, olderGroup} {
		own := pflag.NewFlagSet(group, pflag.ContinueOnError)
		flags.VisitAll(func(flag *pflag.Flag) {
			if groupOf(flag) == group {
				own.AddFlag(flag)
			}
		})
		if group != "" && own.HasFlags() {
			text.WriteString("\n" + group + ":\n")
		}
		text.WriteString(own.FlagUsages())
	}
	return text.String()
}

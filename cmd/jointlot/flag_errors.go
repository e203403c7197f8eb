package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// explainFlagError says what a flag takes, where pflag would pass on the words of a Go parser.
func explainFlagError(_ *cobra.Command, err error) error {
	invalid, isInvalid := errors.AsType[*pflag.InvalidValueError](err)
	if !isInvalid {
		return err
	}
	flag := invalid.GetFlag()
	wanted, known := map[string]string{
		"bool":        "true or false, or left out",
		"int":         "a whole number",
		"uint":        "a whole number, 0 or more",
		"uint64":      "a whole number, 0 or more",
		"duration":    "a time such as 30s or 72h",
		"stringSlice": "a list with commas between; put double quotes only around a whole entry",
	}[flag.Value.Type()]
	if _, isOurs := flag.Value.(timeout); isOurs || !known {
		return err
	}
	if errors.Is(err, strconv.ErrRange) {
		wanted += ", with fewer digits"
	}
	return fmt.Errorf("invalid argument %q for %q flag: it must be %s", invalid.GetValue(), "--"+flag.Name, wanted)
}

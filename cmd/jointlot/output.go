package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/result"
)

type outputFlags struct{ format string }

func (f *outputFlags) register(command *cobra.Command) {
	f.format = "table"
	addChoice(command, &f.format, "format", "how to write the results", "table", "json", "csv")
}

func (f *outputFlags) writer(out io.Writer, describe func(*result.Result) string) report.Writer[result.Result] {
	switch f.format {
	case "json":
		return report.NewJSON[result.Result](out)
	case "csv":
		return report.NewCSV(out, report.ResultColumns())
	}
	return report.NewText(out, describe)
}

package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/protocol"
)

func newReplay() *cobra.Command {
	return &cobra.Command{
		Use:   "replay FILE",
		Short: "Run a saved transcript through the rules again, and tell it",
		Example: `  jointlot negotiate --vendor-strategy boulware --transcript deal.jsonl
  jointlot replay deal.jsonl`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			file, err := read.Open(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			return transcript.Replay(file, func(lines []transcript.Line, end protocol.Negotiation) error {
				_, err := fmt.Fprintf(command.OutOrStdout(), "%s\n%s: %s, as recorded\n\n",
					report.Conversation(lines), read.Printable(cmp.Or(end.Item, "the contract")), end.Status())
				return err
			})
		},
	}
}

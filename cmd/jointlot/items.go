package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/examples"
	"github.com/jointlot/jointlot/internal/input"
	"github.com/jointlot/jointlot/internal/intake"
)

func readItems(command *cobra.Command, args []string) (*intake.Catalogue, error) {
	file := input.FromBytes("lot-for-lot.yaml", examples.LotForLot)
	if len(args) > 0 {
		var err error
		if file, err = input.Open(args[0]); err != nil {
			return nil, err
		}
		defer file.Close()
	}
	catalogue, err := intake.Read(file, intake.Options{})
	if err != nil {
		return nil, err
	}
	for _, notice := range catalogue.Notices {
		fmt.Fprintln(command.ErrOrStderr(), notice)
	}
	return catalogue, nil
}

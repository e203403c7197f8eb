package main

import (
	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/service/web"
)

func newProbe() *cobra.Command {
	var security web.Security
	command := &cobra.Command{
		Use:     "probe URL",
		Short:   "Exit with 0 if URL answers 200, as a container's health check",
		Example: "  jointlot probe http://127.0.0.1:8081/readyz",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			return web.Probe(command.Context(), args[0], security)
		},
	}
	command.Flags().StringVar(&security.CAFile, "tls-ca", "", trustUsage)
	return command
}

package main

import (
	"fmt"
	"net/http"
	"time"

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
			trust, err := security.ClientTLS()
			if err != nil {
				return err
			}
			request, err := http.NewRequestWithContext(command.Context(), http.MethodGet, args[0], nil)
			if err != nil {
				return badFlag("URL", "%v", err)
			}
			client := &http.Client{Timeout: 3 * time.Second, Transport: &http.Transport{TLSClientConfig: trust}}
			response, err := client.Do(request)
			if err != nil {
				return err
			}
			defer response.Body.Close()
			if response.StatusCode != http.StatusOK {
				return fmt.Errorf("%s answered %s", args[0], response.Status)
			}
			return nil
		},
	}
	command.Flags().StringVar(&security.CAFile, "tls-ca", "", trustUsage)
	return command
}

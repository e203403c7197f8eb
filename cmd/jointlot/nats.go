package main

import (
	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/service/broker"
	"github.com/jointlot/jointlot/internal/service/hub"
)

func newNATS() *cobra.Command {
	var (
		service serviceFlags
		config  = hub.Config{Server: &broker.Config{}}
	)
	command := &cobra.Command{
		Use:   "nats --dir DIR --members DIR",
		Short: "Run the NATS server alone, for a coordinator in another process",
		Long:  "Run NATS with JetStream and an account for each member. It needs their public cards only.",
		Example: `  jointlot nats --dir net/nats --members net/coordinator/members
  jointlot coordinator --dir net/coordinator --nats 127.0.0.1:4222`,
		RunE: func(command *cobra.Command, _ []string) error {
			if err := service.load(command); err != nil {
				return err
			}
			if service.dir == "" || config.MembersDir == "" {
				return badFlag("--dir and --members", "are both needed")
			}
			c := config.Server.Cluster
			if (c.Name == "") != (c.Listen == "") || (c.Listen == "") != (len(c.Routes) == 0) {
				return badFlag("--name, --cluster-listen and --routes", "go together")
			}
			config.Server.StoreDir, config.Security, config.Log = service.dir, service.security,
				service.log.logger(command.ErrOrStderr())
			return hub.Run(command.Context(), config)
		},
	}
	service.register(command, "the `folder` in which to keep the ledger")
	flags := command.Flags()
	flags.StringVar(&config.MembersDir, "members", "", "the coordinator's members `folder`, or a copy")
	flags.StringVar(&config.Server.Listen, "listen", "127.0.0.1:4222", "the `address` for clients")
	flags.StringVar(&config.HTTP, "http", "", "serve /healthz, /readyz and /metrics at this `address`")
	cluster := &config.Server.Cluster
	flags.StringVar(&cluster.Name, "name", "", "this server's `name` in a cluster, for good")
	flags.StringVar(&cluster.Listen, "cluster-listen", "", "the `address` for the cluster's other servers")
	flags.StringSliceVar(&cluster.Routes, "routes", nil, "the cluster `addresses` of all its servers")
	return command
}

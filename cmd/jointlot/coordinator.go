package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/service/broker"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/hub"
	"github.com/jointlot/jointlot/protocol"
)

type coordinatorFlags struct {
	serviceFlags
	hub           hub.Config
	listen        string
	printAccounts bool
}

func newCoordinator() *cobra.Command { return new(coordinatorFlags).command() }

func (f *coordinatorFlags) command() *cobra.Command {
	command := &cobra.Command{
		Use:   "coordinator --dir DIR",
		Short: "Run the coordinator, with an embedded NATS server or on an outside one",
		Long: "Stand between the enrolled buyers and vendors: take their cost sheets, propose terms,\n" +
			"and keep the ledger of what they sign.",
		Example: `  jointlot coordinator --dir net/coordinator --listen 127.0.0.1:4222
  jointlot coordinator --dir net/coordinator --print-accounts > accounts.conf
  jointlot coordinator --dir net/coordinator --nats tls://nats.example:4222`,
		RunE: f.run,
	}
	f.register(command, "the coordinator's `folder`")
	flags := command.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:4222", "the `address` of the embedded NATS server")
	flags.StringVar(&f.hub.NATS, "nats", "",
		"use the outside NATS server at this `address`, or a cluster's, with commas")
	flags.BoolVar(&f.printAccounts, "print-accounts", false,
		"print the configuration that an outside server needs, and exit")
	flags.StringVar(&f.hub.HTTP, "http", "", "serve /healthz, /readyz and /metrics at this `address`")
	addCount(command, &f.hub.Limits.Replicas, "replicas", 1, 5, "how many servers of a cluster keep a new ledger")
	addCount(command, &f.hub.Limits.MaxOpen, "max-open", 10_000, 1e7,
		"how many open negotiations one party may have opened")
	addCount(command, &f.hub.Limits.RequestsPerSecond, "rate-limit", 5000, 1e7,
		"how many requests one party may make a second")
	command.MarkFlagsMutuallyExclusive("listen", "nats")
	return command
}

func (f *coordinatorFlags) run(command *cobra.Command, _ []string) error {
	if err := f.load(command); err != nil {
		return err
	}
	own, err := folder.Open(f.dir)
	if err != nil {
		return err
	}
	if own.Card.Role != protocol.Coordinator {
		return badFlag(f.dir, "belongs to the %s %s; run \"jointlot %[1]s\" on it", own.Card.Role, own.Card.Name)
	}
	if f.printAccounts {
		members, err := folder.ReadCards(own.RosterDir())
		if err == nil {
			_, err = fmt.Fprint(command.OutOrStdout(), broker.OutsideConfig(members))
		}
		return err
	}
	config, err := f.hubConfig(own)
	if err != nil {
		return err
	}
	config.Log = f.log.logger(command.ErrOrStderr())
	return hub.Run(command.Context(), config)
}

// hubConfig lacks only the log.
func (f *coordinatorFlags) hubConfig(own *folder.Folder) (config hub.Config, err error) {
	config = f.hub
	config.MembersDir, config.Folder, config.Security = own.RosterDir(), own, f.security
	if config.NATS == "" {
		if config.Limits.Replicas > 1 {
			return config, badFlag("--replicas", "needs a cluster; name its servers with --nats")
		}
		config.Server = &broker.Config{Listen: f.listen, StoreDir: own.Path(folder.LedgerDir)}
	}
	if own.Has(folder.CertFile) && f.security.KeyFile == own.Path(folder.KeyFile) {
		_, err = own.Secret(folder.KeyFile) // refused like the folder's other secrets, if others can read it
	}
	return config, err
}

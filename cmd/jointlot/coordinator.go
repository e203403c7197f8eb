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

func newCoordinator() *cobra.Command {
	f := &coordinatorFlags{}
	command := &cobra.Command{
		Use:   "coordinator --dir DIR",
		Short: "Run the coordinator, with an embedded NATS server or on an outside one",
		Long:  "Mediate between the enrolled buyers and vendors, and keep the ledger.",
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
	f.hub.MembersDir, f.hub.Folder, f.hub.Security, f.hub.Log = own.RosterDir(), own, f.security,
		f.log.logger(command.ErrOrStderr())
	if f.hub.NATS == "" {
		if f.hub.Limits.Replicas > 1 {
			return badFlag("--replicas", "needs a cluster; name its servers with --nats")
		}
		f.hub.Server = &broker.Config{Listen: f.listen, StoreDir: own.Path(folder.LedgerDir)}
	}
	return hub.Run(command.Context(), f.hub)
}

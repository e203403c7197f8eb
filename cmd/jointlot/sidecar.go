package main

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
	"github.com/jointlot/jointlot/strategy"
)

type sidecarFlags struct {
	serviceFlags
	reading  readingFlags
	saved    savedReading
	splits   splitFlags
	approval string
	strategy string
	seed     uint64
	sidecar  sidecar.Config
}

// newSidecar makes the buyer or the vendor command.
func newSidecar(side agent.Side, defaultHTTP string) *cobra.Command {
	f := &sidecarFlags{approval: "auto", sidecar: sidecar.Config{Side: side, Version: version()}}
	role := string(side.Role())
	command := &cobra.Command{
		Use:   role + " --dir DIR",
		Short: "Run a " + role + "'s sidecar, with its API and console",
		Long: "Stay running beside a " + role + "'s ERP, and negotiate, sign and settle for it. People use the\n" +
			"console at --http. Programs use the API there, a watched file of items, and webhooks.\n",
		Example: fmt.Sprintf(`  jointlot %s --dir net/NAME --nats 127.0.0.1:4222 --http %s
  jointlot %[1]s --dir net/NAME --watch export/items.csv --renegotiate --approval manual`, role, defaultHTTP),
		RunE: f.run,
	}
	f.register(command, "the "+role+"'s `folder`")
	f.reading.register(command)
	f.saved.registerUse(command)
	f.splits.register(command)
	c, flags := &f.sidecar, command.Flags()
	flags.StringVar(&c.NATS, "nats", "127.0.0.1:4222", "the `address` of NATS, or a cluster's, with commas")
	flags.StringVar(&f.security.NATSCertFile, "nats-cert", "", natsCertUsage)
	flags.StringVar(&c.HTTP, "http", defaultHTTP, "the `address` of the console and the API")
	addChoice(command, &f.approval, "approval", "who decides on an offer, the agent or a person", "auto", "manual")
	flags.Var(amount(&c.Policy.MinGain), "min-gain", "the least yearly gain for which the agent signs by itself")
	addChoice(command, &c.Baseline, "baseline",
		"measure gains from the buyer's own plan, as is usual, or from today, unless a cost sheet says which",
		string(solver.BaselineIndependent), string(solver.BaselineToday))
	c.Policy.Disclosure = protocol.DiscloseToCoordinator
	addChoice(command, &c.Policy.Disclosure, "disclosure", "who sees this party's cost sheet", "coordinator", "open")
	addTimeout(command, &c.Timeout, 72*time.Hour, "how long a negotiation that this party opens may take")
	addCount(command, &c.Rules.ValidDays, "valid-days", 365, protocol.MaxValidDays,
		"how long an agreement holds; a partner may not ask for longer")
	flags.StringVar(&c.Watch, "watch", "", "take cost sheets from this `file` whenever it changes")
	flags.BoolVar(&c.Renegotiate, "renegotiate", false, "open a negotiation whenever a cost sheet is new or changed")
	flags.BoolVar(&c.Contracts, "contract", false,
		"have --renegotiate open one contract for all items with the partner; terms of delivery imply it")
	addDelivery(command, &c.Delivery.Cost, &c.Delivery.Capacity, &c.Delivery.CycleStep, "this party")
	addCount(command, &c.NoticeDays, "notice-days", 30, sidecar.MostNoticeDays,
		"how long before its end an agreement is announced")
	flags.BoolVar(&c.Renew, "renew", false, "renew each agreement at its notice, from the current cost sheets")
	flags.StringVar(&c.WatchDeliveries, "deliveries", "", "take deliveries from this `file` whenever it changes")
	flags.StringArrayVar(&c.DeliveryOptions, "deliveries-option", nil,
		"how to read --deliveries: `NAME=VALUE`, with a flag of jointlot settle, as in date-order=dmy")
	addCount(command, &c.SettlementMonths, "settlement-months", 3, 12,
		"the length of a statement's period; the partner must use the same")
	c.SettleAfter = 3
	flags.Var(count{&c.SettleAfter, 0, 90}, "settle-after", "how many days a period waits for late bookings")
	flags.StringArrayVar(&c.Webhooks, "webhook", nil,
		"post proposals, outcomes and notices to this `URL`; may be repeated")
	addCount(command, &c.MaxOpen, "max-open", 1000, 1e7, "how many open negotiations this party may have opened")
	addCount(command, &c.RateLimit, "rate-limit", 2000, 1e7, "how many API requests are taken a second")
	addRules(command, &c.Rules)
	flags.StringVar(&f.strategy, "strategy", "",
		"how the agent bargains, by `name`: "+strategyHelp+" (default accept, or menu under the direct protocol)")
	completeStrategies(command, "strategy")
	flags.Uint64Var(&f.seed, "seed", 0, "the seed of the random strategy (default: one that nobody can guess)")
	return command
}

func (f *sidecarFlags) run(command *cobra.Command, _ []string) error {
	if err := f.load(command); err != nil {
		return err
	}
	if err := f.saved.load(command); err != nil {
		return err
	}
	c := &f.sidecar
	var folderErr, splitErr, readingErr error
	c.Folder, folderErr = folder.Open(f.dir)
	c.Rules.Split, splitErr = f.splits.split()
	c.Reading, readingErr = f.reading.options()
	named := cmp.Or(f.strategy, game.DefaultStrategy(c.Rules.Mode))
	if err := errors.Join(folderErr, splitErr, readingErr, checkRounds(c.Rules),
		checkStrategy("--strategy", named)); err != nil {
		return err
	}
	c.Contracts = c.Contracts || c.Delivery != protocol.Delivery{}
	if c.Contracts && c.Rules.Mode == protocol.Direct {
		return errDirectContract
	}
	if !command.Flags().Changed("seed") {
		f.seed = rand.Uint64()
	}
	if c.Policy.Strategy = (game.ByProtocol{}); f.strategy != "" {
		c.Policy.Strategy, _ = strategy.Parse(named, f.seed) // checked above
	}
	c.Policy.DirectOnly = c.Rules.Mode == protocol.Direct
	c.Policy.Manual, c.Policy.MaxValidDays, c.Security = f.approval == "manual", c.Rules.ValidDays, f.security
	c.Log = f.log.logger(command.ErrOrStderr()).With().Str("party", c.Folder.Card.Name).Logger()
	return runParty(command.Context(), *c)
}

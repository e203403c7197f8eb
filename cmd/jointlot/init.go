package main

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/protocol"
)

type initFlags struct {
	buyers, vendors []string
	role            protocol.Role
	name            string
	host, join      string
	keep            bool
}

func newInit() *cobra.Command {
	f := &initFlags{}
	command := &cobra.Command{
		Use:   "init DIR",
		Short: "Set up a company, so that it can negotiate with another",
		Long: `Make the folder DIR, with a company's keys and settings. Give --role, and one of:
  --host  for the company that runs the coordinator. It gets an invitation to send.
  --join  for a company that was sent an invitation. It sends back its card.json.
Whoever hosts can read both cost sheets, so the host may be a neutral operator, with
--role coordinator. To change the address, repeat both commands with --keep.

For a trial on one machine, give --buyer and --vendor instead. That makes a folder in DIR
for the coordinator and one for each party, all enrolled with each other.`,
		Example: `  jointlot init mill --role vendor --host hub.example:4222
  jointlot init shop --role buyer --join invitation.json
  jointlot init net --buyer shop --vendor mill`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if f.role != "" {
				return f.initMember(command, args[0])
			}
			return f.initNetwork(command, args[0])
		},
	}
	flags := command.Flags()
	flags.StringSliceVar(&f.buyers, "buyer", nil, "for a trial, a buyer's `name`; may be repeated")
	flags.StringSliceVar(&f.vendors, "vendor", nil, "for a trial, a vendor's `name`; may be repeated")
	addChoice(command, &f.role, "role", "make one member only", "buyer", "vendor", "coordinator")
	flags.StringVar(&f.name, "name", "", "with --role, the member's `name` (default: the folder's)")
	flags.StringVar(&f.host, "host", "", "run the coordinator, which others will reach at this `address`, as HOST:PORT")
	flags.StringVar(&f.join, "join", "", "connect to the coordinator whose invitation is in this `file`")
	flags.BoolVar(&f.keep, "keep", false, "keep folders that have keys already, instead of stopping")
	command.MarkFlagsRequiredTogether("buyer", "vendor")
	command.MarkFlagsOneRequired("buyer", "role")
	command.MarkFlagsMutuallyExclusive("buyer", "role")
	command.MarkFlagsMutuallyExclusive("buyer", "name")
	command.MarkFlagsMutuallyExclusive("buyer", "host", "join")
	return command
}

func (f *initFlags) initMember(command *cobra.Command, dir string) error {
	isGiven := f.name != ""
	f.name = cmp.Or(f.name, filepath.Base(dir))
	if err := protocol.CheckName(f.name); err != nil && isGiven {
		return badFlag("--name", "%v", err)
	} else if err != nil {
		return badFlag("DIR", "is the member's name too, and %v; choose another, or give --name", err)
	}
	out := command.OutOrStdout()
	switch wanted := (folder.Member{Dir: dir, Name: f.name, Role: f.role, Keep: f.keep}); {
	case command.Flags().Changed("host"):
		return initHost(out, wanted, f.host)
	case command.Flags().Changed("join"):
		return initGuest(out, wanted, f.join)
	}
	member, err := folder.CreateOrKeep(dir, f.name, f.role, f.keep)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "Made the %s %s in %s, with the fingerprint %s.\n", f.role, f.name, dir, member.Card.Fingerprint())
	if f.role == protocol.Coordinator {
		fmt.Fprintf(out, "Enrol each party's card with: jointlot enrol --dir %s CARD\n", dir)
		return nil
	}
	fmt.Fprintf(out, "Send %s to the coordinator's operator and to each partner. Keep all else to yourself.\n",
		member.Path(folder.CardFile))
	fmt.Fprintf(out, "Name each partner with: jointlot enrol --dir %s CARD\n", dir)
	return nil
}

func (f *initFlags) initNetwork(command *cobra.Command, dir string) error {
	members, err := folder.CreateNetwork(dir, f.buyers, f.vendors, f.keep)
	if err != nil {
		return err
	}
	out := command.OutOrStdout()
	fmt.Fprintf(out, "The network is in %s. Run each of these in a terminal of its own:\n\n"+
		"  jointlot coordinator --dir %s\n", dir, members[0].Dir)
	for i, party := range members[1:] {
		fmt.Fprintf(out, "  jointlot %s --dir %s --http 127.0.0.1:%d\n", party.Card.Role, party.Dir, 8081+i)
	}
	return nil
}

package broker

import (
	"fmt"
	"strings"

	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/protocol"
)

const coordinatorAccount = "JOINTLOT"

// OutsideConfig returns what the configuration of a NATS server that is not ours must include.
func OutsideConfig(members []folder.Card) string {
	return `# Include this in the configuration of every NATS server (2.12 or later).
# Print it again after each enrolment, and reload the servers twice: after one
# reload, a new account's imports still find no responders.

# Add store_dir here. Without this sync_interval, a power cut can lose an
# agreement that both parties have been told of. Add max_file_store too: without
# it, a server that starts on a full disk takes no writes after space is freed.
jetstream {
  sync_interval: always
}

` + accounts(members)
}

// accounts returns the accounts block of a NATS server's configuration.
//
// Permissions inside one account would not stop a party from making the server
// write to another's subject through a reply address. So each party has an
// account of its own, without JetStream, which can reach only the
// subjects that carry its name. The coordinator may therefore take the name in
// a subject as proof of the sender.
func accounts(members []folder.Card) string {
	var users, exports, parties strings.Builder
	for _, member := range members {
		if member.Role == protocol.Coordinator {
			fmt.Fprintf(&users, "      {nkey: %q}\n", member.NATSKey)
			continue
		}
		account := "JOINTLOT_" + member.Name
		fmt.Fprintf(&parties, "  %q {\n    users: [{nkey: %q}]\n    imports: [\n", account, member.NATSKey)
		for _, share := range []struct{ kind, subject string }{
			{"service", protocol.SendSubject(member.Name)},
			{"service", protocol.SyncSubject(member.Name)},
			{"stream", protocol.NewsSubject(member.Name)},
			{"service", protocol.Subject(protocol.ContractVersion, member.Name, "send")},
			{"service", protocol.Subject(protocol.ContractVersion, member.Name, "sync")},
			{"service", protocol.Subject(protocol.ContractVersion, member.Name, "part")},
			{"stream", protocol.Subject(protocol.ContractVersion, member.Name, "news")},
			{"service", protocol.Subject(protocol.TradeVersion, member.Name, "sign")},
			{"service", protocol.Subject(protocol.TradeVersion, member.Name, "sync")},
			{"service", protocol.Subject(protocol.TradeVersion, member.Name, "part")},
		} {
			fmt.Fprintf(&exports, "      {%s: %q, accounts: [%q]}\n", share.kind, share.subject, account)
			fmt.Fprintf(&parties, "      {%s: {account: %s, subject: %q}}\n",
				share.kind, coordinatorAccount, share.subject)
		}
		parties.WriteString("    ]\n  }\n")
	}
	return fmt.Sprintf("accounts {\n  %s {\n    jetstream: enabled\n    users: [\n%s    ]\n    exports: [\n"+
		"%s    ]\n  }\n%s}\n",
		coordinatorAccount, &users, &exports, &parties)
}

package broker

import (
	"fmt"
	"strings"

	"github.com/jointlot/jointlot/internal/identity"
	"github.com/jointlot/jointlot/protocol"
)

const coordinatorAccount = "JOINTLOT"

// Accounts returns the accounts block of a NATS server's configuration.
//
// Permissions inside one account would not stop a party from making the server
// write to another's subject through a reply address. So each party has an
// account of its own, without JetStream, which can reach only the three
// subjects that carry its name. The coordinator may therefore take the name in
// a subject as proof of the sender.
func Accounts(members []identity.Card) string {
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
		} {
			fmt.Fprintf(&exports, "      {%s: %q, accounts: [%q]}\n", share.kind, share.subject, account)
			fmt.Fprintf(&parties, "      {%s: {account: %s, subject: %q}}\n", share.kind, coordinatorAccount, share.subject)
		}
		parties.WriteString("    ]\n  }\n")
	}
	return fmt.Sprintf("accounts {\n  %s {\n    jetstream: enabled\n    users: [\n%s    ]\n    exports: [\n%s    ]\n  }\n%s}\n",
		coordinatorAccount, &users, &exports, &parties)
}

package main

import (
	"fmt"
	"io"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/web"
	"github.com/jointlot/jointlot/protocol"
)

// initHost is init with --host.
func initHost(out io.Writer, member folder.Member, host string) error {
	address, err := web.ParseAddress(host)
	if err != nil {
		return badFlag("--host", "%.80q %v", host, err)
	}
	kept := folder.Exists(member.Dir)
	earlier, _ := folder.ReadInvitation(member.Dir) // there need not be one
	own, err := member.Host(address)
	if err != nil {
		return err
	}
	invitation, err := own.Invitation()
	if err != nil {
		return err
	}
	guest, role := "each party", "ROLE"
	if member.Role == protocol.Coordinator {
		fmt.Fprintf(out, "%s, for %s with TLS.\nAs its operator you will see every party's cost sheets.\n",
			made(own, kept), address)
	} else {
		guest, role = "the "+string(member.Role.Other()), string(member.Role.Other())
		fmt.Fprintf(out, "%s. It hosts the coordinator, at %s with TLS.\n\n", made(own, kept), address)
		warnOfHost(out, own, member.Name)
	}
	switch {
	case earlier.Address == "":
		fmt.Fprintf(out, "\n1. Send %s to %s. It holds no secret. They run:\n"+
			"     jointlot init NAME --role %s --join %s\n"+
			"2. Enrol the card that comes back:\n     jointlot enrol --dir %s CARD\n3. Start",
			own.Path(folder.InvitationFile), guest, role, folder.InvitationFile, own.Dir)
	case earlier.Fingerprint() != invitation.Fingerprint():
		fmt.Fprintf(out, "\n1. The invitation has changed. Send %s to all who have joined. They run:\n"+
			"     jointlot init DIR --role %s --join %s --keep\n"+
			"2. Compare the new fingerprints:\n     jointlot enrol --dir %s\n3. Start again",
			own.Path(folder.InvitationFile), role, folder.InvitationFile, own.Dir)
	default:
		fmt.Fprintf(out, "\n%s is as it was. Start", own.Path(folder.InvitationFile))
	}
	reach := "with TCP port " + address.Port + " open to " + guest
	if web.IsLoopback(address.Host) {
		reach = "though only this machine can reach " + address.Host
	}
	fmt.Fprintf(out, ", %s:\n     jointlot %s --dir %s\n", reach, member.Role, own.Dir)
	return nil
}

// initGuest is init with --join.
func initGuest(out io.Writer, member folder.Member, path string) error {
	if path == "" {
		return badFlag("--join", "is empty; name the %s that you were sent", folder.InvitationFile)
	}
	invitation, err := folder.ReadInvitation(path)
	if err != nil {
		return err
	}
	kept := folder.Exists(member.Dir)
	own, err := member.Join(invitation)
	if err != nil {
		return err
	}
	sender := "the operator of " + invitation.Coordinator
	if host := invitation.Host; host != nil {
		sender = host.Name
		fmt.Fprintf(out, "%s. Its partner is the %s %s, which hosts the coordinator at %s.\n\n",
			made(own, kept), host.Role, host.Name, invitation.Address)
		warnOfHost(out, own, host.Name)
	} else {
		fmt.Fprintf(out, "%s, for the coordinator %s at %s.\nIts operator will see your cost sheets.\n",
			made(own, kept), invitation.Coordinator, invitation.Address)
	}
	unless, undo := "", "remove "+own.Dir
	if kept {
		unless, undo = ", unless they have it", "do not start"
	}
	fmt.Fprintf(out, "\n1. Send %s to %s%s. Keep all else to yourself.\n"+
		"2. Telephone them. Their \"jointlot enrol\" must print this fingerprint:\n     %s\n"+
		"   If it does not, a file was swapped on its way: %s, and ask for the invitation again.\n"+
		"3. Start:\n     jointlot %s --dir %s\n",
		own.Path(folder.CardFile), sender, unless, invitation.Fingerprint(own.Card), undo, member.Role, own.Dir)
	if invitation.Host == nil {
		fmt.Fprintf(out, "4. Swap cards with each partner, not through the operator, and enrol theirs:\n"+
			"     jointlot enrol --dir %s CARD\n", own.Dir)
	}
	return nil
}

func made(own *folder.Folder, kept bool) string {
	verb := "Made"
	if kept {
		verb = "Kept the keys of"
	}
	return fmt.Sprintf("%s the %s %s in %s", verb, own.Card.Role, own.Card.Name, own.Dir)
}

func warnOfHost(out io.Writer, own *folder.Folder, host string) {
	fmt.Fprintf(out, "Whoever runs the coordinator can read both parties' cost sheets, and here that is %s.\n"+
		"To avoid it, have a neutral operator host (jointlot init hub --role coordinator --host ADDRESS),\n"+
		"or send no sheets: both parties start with --protocol direct, or put \"protocol: direct\" in\n"+
		"their settings (yours are %s).\n", host, own.Path(folder.ConfigFile))
}

// listInvited lists a member's parties, each with the fingerprint that the two of them share.
func listInvited(out io.Writer, own *folder.Folder, invitation folder.Invitation, enrolled []folder.Card) {
	sheet := report.Sheet{Align: "lll", Rows: [][]string{{"Name", "Role", "Shared fingerprint"}}}
	var ownCard []folder.Card
	if own.Card.Role != protocol.Coordinator {
		ownCard = append(ownCard, own.Card)
		if invitation.Host == nil {
			sheet.Rows = append(sheet.Rows,
				[]string{invitation.Coordinator, string(protocol.Coordinator), invitation.Fingerprint(own.Card)})
		}
	}
	for _, card := range enrolled {
		if card.Role != protocol.Coordinator {
			sheet.Rows = append(sheet.Rows,
				[]string{card.Name, string(card.Role), invitation.Fingerprint(append(ownCard, card)...)})
		}
	}
	if len(sheet.Rows) == 1 {
		fmt.Fprintf(out, "No party is enrolled. Add one with: jointlot enrol --dir %s CARD\n", own.Dir)
		return
	}
	fmt.Fprintf(out, "%s\nTelephone each new one. Their \"jointlot init --join\" or \"jointlot enrol\" must show\n"+
		"the same fingerprint, which covers the cards, the address and the certificate.\n"+
		"If it differs, trust neither file:  jointlot enrol --dir %s --revoke NAME\n"+
		"Otherwise start, unless it runs:    jointlot %s --dir %[2]s\n", sheet, own.Dir, own.Card.Role)
}

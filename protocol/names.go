package protocol

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// The versions of the wire format. All are spoken. The first two have subjects of their own.
const (
	Version         = 1 // one item
	ContractVersion = 2 // many items in one contract
	// TradeVersion marks a position or an agreement on one item that has terms which version 1 lacks. It shares
	// that version's subjects, because whoever opens cannot know what the partner's sheet holds.
	TradeVersion = 3
)

// The limits of the protocol.
const (
	MaxRounds      = 1000                 // counter-offers in one negotiation
	MaxPackages    = 8                    // alternative terms in one counter-offer
	MaxDuration    = 30 * 24 * time.Hour  // from opening to deadline
	MaxValidDays   = 3650                 // life of an agreement
	MaxStartOffset = 366 * 24 * time.Hour // from opening to [Rules.ValidFrom], either way
	MaxClockLead   = time.Minute          // how far [Message.OpensAfter] can put an opening off
	MaxItemBytes   = 256
	MaxReasonBytes = 300

	MaxLines         = 50_000 // items in a contract
	MaxPartBytes     = 256 << 10
	MaxDocumentBytes = 32 << 20
)

// Role is a seat at the table.
type Role string

// The roles. The buyer and the vendor are the parties.
const (
	Buyer       Role = "buyer"
	Vendor      Role = "vendor"
	Coordinator Role = "coordinator"
)

// Other returns the opposite party.
func (r Role) Other() Role {
	if r == Buyer {
		return Vendor
	}
	return Buyer
}

// Subject returns one of the named party's subjects in a version: send, sync or news, and from version 2 part.
// Version 3 has only those for a [Memo]: sign, sync and part.
func Subject(version int, party, kind string) string {
	return "jointlot.v" + strconv.Itoa(version) + "." + party + "." + kind
}

// SendSubject is where the named party sends a [Message] and gets a [Reply].
func SendSubject(party string) string { return Subject(Version, party, "send") }

// SyncSubject is where the named party sends a [SyncRequest] and gets a [SyncReply].
func SyncSubject(party string) string { return Subject(Version, party, "sync") }

// NewsSubject is where the coordinator pushes each new [View] to the named party.
func NewsSubject(party string) string { return Subject(Version, party, "news") }

// CheckName checks a party's name or a negotiation's id. Both become part of a
// subject, so they are 1 to 64 lower-case letters, digits, hyphens or
// underscores, and start with a letter or a digit.
func CheckName(name string) error {
	valid := name != "" && len(name) <= 64 && name[0] != '-' && name[0] != '_'
	for _, c := range []byte(name) {
		valid = valid && (c >= 'a' && c <= 'z' || c >= '0' && c <= '9' || c == '-' || c == '_')
	}
	if !valid {
		return fmt.Errorf("%.70q must be 1 to 64 lower-case letters, digits, - or _, and start with a letter or digit",
			name)
	}
	return nil
}

// CheckItem checks an item's name, which may be any one line of text.
func CheckItem(item string) error {
	if strings.TrimSpace(item) == "" {
		return errors.New("must not be empty")
	}
	return checkText(item, MaxItemBytes)
}

// CheckReason checks the text that goes with a rejection or a withdrawal.
func CheckReason(reason string) error { return checkText(reason, MaxReasonBytes) }

func checkText(text string, maxBytes int) error {
	switch {
	case len(text) > maxBytes:
		return fmt.Errorf("must be at most %d bytes long, not %d", maxBytes, len(text))
	case !utf8.ValidString(text):
		return errors.New("must be valid UTF-8")
	case strings.ContainsFunc(text, unicode.IsControl):
		return errors.New("must not hold tabs, line breaks or other control characters")
	}
	return nil
}

// Package protocol defines jointlot's negotiation: its messages, subjects and
// signatures, and its rules as a pure state machine.
//
// A party sends a [Message] to the coordinator, which runs it through [Step]
// and stores the new [Negotiation]. Only then does it show each party its
// [View]: the part of the negotiation that the party may see. A view is a whole
// snapshot, so a party that missed some needs only the latest.
//
// A negotiation is over one or more lines. With one line and no shared deliveries it is in version 1, whose
// messages hold the sheets and the size themselves. A contract for many is in version 2: the same moves, with the
// [Sheets] and the proposed [Schedule] in a [Document] each, which travels once and is named by its hashes.
//
// The package has no clock, network or disk. docs/developers/protocol.md is the reference
// for agents in other languages.
package protocol

// Package protocol defines jointlot's negotiation: its messages, subjects and
// signatures, and its rules as a pure state machine.
//
// A party sends a [Message] to the coordinator, which runs it through [Step]
// and stores the new [Negotiation]. Only then does it show each party its
// [View]: the part of the negotiation that the party may see. A view is a whole
// snapshot, so a party that missed some needs only the latest.
//
// The package has no clock, network or disk. docs/protocol.md is the reference
// for agents in other languages.
package protocol

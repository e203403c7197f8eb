// Package agent is what the buyer and the vendor share. Start one with
// buyer.Start or vendor.Start.
//
// A [Seat] decides: given a view of a negotiation it returns the party's next
// message, with no clock, network or disk. An [Agent] connects seats to the
// coordinator: it stores each decision in a [Journal], sends it until it is
// answered, and catches up on whatever it missed.
//
// A [Strategy] chooses what to ask for. It cannot agree to a loss, because the
// seat checks every move against the party's own costs before it is signed.
package agent

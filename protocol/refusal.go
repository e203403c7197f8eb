package protocol

import "fmt"

// RefusalCode says why a message changed nothing.
type RefusalCode string

// The codes. Only after Busy, Unknown and Incomplete can the same message succeed later.
const (
	Duplicate    RefusalCode = "duplicate"     // this move has been made already
	Late         RefusalCode = "late"          // the negotiation, or that round, is over
	OutOfTurn    RefusalCode = "out_of_turn"   // the move is not open to the sender now
	Malformed    RefusalCode = "malformed"     // the message makes no sense
	BadSignature RefusalCode = "bad_signature" // not the sender's signature on those terms
	NotEnrolled  RefusalCode = "not_enrolled"  // the partner is not a member
	Unknown      RefusalCode = "unknown"       // the sender has no such negotiation
	Busy         RefusalCode = "busy"          // a limit was reached, or the ledger is away
	Incomplete   RefusalCode = "incomplete"    // a part of a document that it names has not come
)

// Refusal is the error for a message that changed nothing. Its detail never
// quotes a cost sheet.
type Refusal struct {
	Code   RefusalCode `json:"code"`
	Detail string      `json:"detail"`
}

func (r *Refusal) Error() string { return string(r.Code) + ": " + r.Detail }

func refuse(code RefusalCode, format string, args ...any) *Refusal {
	return &Refusal{Code: code, Detail: fmt.Sprintf(format, args...)}
}

package settlement

import (
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Heading says whose a statement is. It has the signatures once both parties have signed.
type Heading struct {
	Agreement       string `json:"agreement"`
	AgreementDigest string `json:"agreement_digest"`
	Buyer           string `json:"buyer"`
	Vendor          string `json:"vendor"`
	BuyerSignature  []byte `json:"buyer_signature,omitempty"`
	VendorSignature []byte `json:"vendor_signature,omitempty"`
}

// HeadingOf returns that of a memo's statement, unsigned.
func HeadingOf(memo protocol.MemoHeader) Heading {
	return Heading{Agreement: memo.Agreement, AgreementDigest: memo.AgreementDigest, Buyer: memo.Buyer,
		Vendor: memo.Vendor}
}

// Row is a line of a statement with all that checking it takes, as files have it.
type Row struct {
	protocol.StatementLine
	OwnItem    string          `json:"own_item,omitempty"`
	PeriodFrom protocol.Day    `json:"period_from"`
	PeriodTo   protocol.Day    `json:"period_to"`
	Currency   solver.Currency `json:"currency,omitempty"`
	Total      solver.Cents    `json:"total"`
	Heading
}

// Rows returns a statement's.
func (h *Heading) Rows(s *protocol.Statement) []Row {
	rows := make([]Row, len(s.Lines))
	for i, line := range s.Lines {
		rows[i] = Row{StatementLine: line, PeriodFrom: s.From, PeriodTo: s.To, Currency: s.Currency, Total: s.Total,
			Heading: *h}
	}
	return rows
}

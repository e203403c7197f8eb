package backup

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"strings"

	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/protocol"
)

// negotiationName has the kind too, because an item and a contract may have the same id.
type negotiationName struct {
	id, buyer, vendor string
	contract          bool
}

// progress is how far a negotiation has come in a backup. Of an unreadable record, nothing else is known.
type progress struct {
	revision   int
	outcome    outcome
	unreadable bool
}

type outcome struct {
	Status  protocol.Status `json:"status"`
	EndedAt string          `json:"ended_at"`
}

// follows reports whether a ledger can have gone from earlier to p. An outcome never changes.
func (p progress) follows(earlier progress) bool {
	if earlier.outcome != (outcome{}) {
		return p.outcome == earlier.outcome
	}
	return p.unreadable || p.revision >= earlier.revision
}

// eachNegotiation may visit one twice, if it changed while the backup was made.
func eachNegotiation(archive fs.FS, visit func(negotiationName, progress)) error {
	records, err := archive.Open(folder.LedgerCopyFile)
	if errors.Is(err, fs.ErrNotExist) { // a party's backup
		return nil
	} else if err != nil {
		return err
	}
	defer records.Close()
	for lines := bufio.NewReader(records); ; {
		line, err := lines.ReadBytes('\n')
		if name, reached, found := readRecord(line); found {
			visit(name, reached)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// readRecord finds nothing in a part of a contract.
func readRecord(line []byte) (name negotiationName, reached progress, found bool) {
	var record struct {
		Negotiation struct {
			ID, Buyer, Vendor string
			Version, Revision int
			Outcome           outcome
		}
		Raw struct{ Subject string }
	}
	if json.Unmarshal(line, &record) != nil {
		return name, reached, false
	}
	if tokens := strings.Split(record.Raw.Subject, "."); len(tokens) == 5 { // jointlot.KIND.BUYER.VENDOR.ID
		return negotiationName{tokens[4], tokens[2], tokens[3], tokens[1] != "ledger"}, progress{unreadable: true}, true
	}
	n := &record.Negotiation
	return negotiationName{n.ID, n.Buyer, n.Vendor, n.Version == protocol.ContractVersion},
		progress{revision: n.Revision, outcome: n.Outcome}, n.ID != ""
}

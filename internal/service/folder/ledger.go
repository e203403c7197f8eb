package folder

import (
	"errors"
	"os"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/store"
)

// outsideLedgerFile names the NATS server on which a coordinator last had its ledger.
const outsideLedgerFile = "ledger-address"

// OutsideLedger returns the address of the outside server that has the ledger, or "".
func (f *Folder) OutsideLedger() string {
	noted, _ := os.ReadFile(f.Path(outsideLedgerFile))
	return strings.TrimSpace(string(noted))
}

// NoteLedger records the id of the coordinator's ledger, and the outside server that has it, if any.
func (f *Folder) NoteLedger(id, outside string) error {
	note := func(name, text string) error {
		if noted, _ := os.ReadFile(f.Path(name)); strings.TrimSpace(string(noted)) == text {
			return nil
		}
		return store.WriteFile(f.Path(name), []byte(text+"\n"), 0o600)
	}
	return errors.Join(note(LedgerIDFile, id), note(outsideLedgerFile, outside))
}

// LedgerID returns the id of the coordinator's ledger, or "" if it has noted none.
func (f *Folder) LedgerID() (string, error) {
	if !f.Has(LedgerIDFile) {
		return "", nil
	}
	noted, err := readText(f.Path(LedgerIDFile))
	return strings.TrimSpace(string(noted)), err
}

// Ledger is what a server says of its ledger, as in the coordinator's LedgerInfo.
type Ledger struct {
	ID, Continues string
	Restoring     bool
}

// CheckLedger refuses the lack of a ledger, and any but the one that the coordinator has had or a whole
// copy restored from it. found is the ledger at where, if one exists there.
func (f *Folder) CheckLedger(where string, found Ledger, exists bool) error {
	known, err := f.LedgerID()
	place := read.Place{File: f.Dir}
	had := "has had a ledger"
	if outside := f.OutsideLedger(); outside != "" {
		had += " at " + outside
	}
	switch {
	case err != nil:
		return err
	case !exists && (known != "" || f.OutsideLedger() != ""):
		return place.Errorf("%s, but %s has no ledger, and an empty one would hide every agreement. %s",
			had, where, f.ledgerChoices())
	case exists && known != "" && found.ID != known && found.Continues != known:
		return place.Errorf("%s with the id %s, but %s has another ledger, %s. %s",
			had, known, where, found.ID, f.ledgerChoices())
	case found.Restoring && !f.Has(LedgerCopyFile):
		return place.Errorf("cannot use the ledger in %s, whose restore has not finished; "+
			"first start the coordinator that was restored, or restore its backup again", where)
	}
	return nil
}

// ledgerChoices advises an operator whose coordinator is not where its ledger is.
func (f *Folder) ledgerChoices(alsoRemove ...string) string {
	var paths []string
	for _, name := range append(alsoRemove, LedgerIDFile, outsideLedgerFile) {
		if f.Has(name) {
			paths = append(paths, f.Path(name))
		}
	}
	return "Check the address. To move a ledger or bring it back, restore a backup into a new folder, and start " +
		"that on a server with no ledger. To give it up, remove " + strings.Join(paths, " and ")
}

// CheckLedgerPlace refuses a change between an embedded and an outside server,
// which would begin an empty ledger and leave the real one behind.
func (f *Folder) CheckLedgerPlace(embedded bool) error {
	place := read.Place{File: f.Dir}
	switch outside := f.OutsideLedger(); {
	case embedded && outside != "":
		return place.Errorf("has its ledger on the NATS server at %s; give --nats. %s", outside, f.ledgerChoices())
	case !embedded && f.Has(LedgerDir):
		return place.Errorf("has a ledger of its own, which --nats would leave behind. %s", f.ledgerChoices(LedgerDir))
	case embedded && !f.Has(LedgerDir) && !f.Has(LedgerCopyFile):
		return f.CheckLedger(f.Path(LedgerDir), Ledger{}, false) // before the server makes that folder
	}
	return nil
}

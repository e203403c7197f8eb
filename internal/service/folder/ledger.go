package folder

import (
	"os"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/store"
)

// outsideLedgerFile names the NATS server on which a coordinator last had its ledger.
const outsideLedgerFile = "ledger-address"

// HasOwnLedger reports whether the coordinator has run with an embedded server.
func (f *Folder) HasOwnLedger() bool {
	_, err := os.Stat(f.Path(LedgerDir))
	return err == nil
}

// OutsideLedger returns the address of the outside server that has the ledger, or "".
func (f *Folder) OutsideLedger() string {
	noted, _ := os.ReadFile(f.Path(outsideLedgerFile))
	return strings.TrimSpace(string(noted))
}

// NoteOutsideLedger records that the ledger is on the outside server at address.
func (f *Folder) NoteOutsideLedger(address string) error {
	if f.OutsideLedger() == address {
		return nil
	}
	return store.WriteFile(f.Path(outsideLedgerFile), []byte(address+"\n"), 0o600)
}

// CheckLedgerPlace refuses a change between an embedded and an outside server,
// which would begin an empty ledger and leave the real one behind.
func (f *Folder) CheckLedgerPlace(embedded bool) error {
	const choices = "To move it, back up and restore into a new folder. To give it up, remove %s"
	place := read.Place{File: f.Dir}
	switch outside := f.OutsideLedger(); {
	case embedded && outside != "":
		return place.Errorf("has its ledger on the NATS server at %s; give --nats. "+choices, outside, f.Path(outsideLedgerFile))
	case !embedded && f.HasOwnLedger():
		return place.Errorf("has a ledger of its own, which --nats would leave behind. "+choices, f.Path(LedgerDir))
	}
	return nil
}

package backup

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/broker"
	"github.com/jointlot/jointlot/internal/service/folder"
)

func (s Source) addLedger(ctx context.Context, archive *zip.Writer, running bool) (content string, err error) {
	if s.Has(folder.LedgerCopyFile) {
		return "", read.Place{File: s.Dir}.Errorf("has been restored but not started; start its coordinator first")
	}
	address := s.Address
	if address == "" && running {
		if address, err = s.Folder.Address(); err != nil {
			return "", err
		}
	}
	address = cmp.Or(address, s.OutsideLedger())
	if address == "" && !s.Has(folder.LedgerDir) {
		return "", read.Place{File: s.Dir}.
			Errorf("has no ledger yet; start its coordinator once, or give --nats for the NATS server that has it")
	}
	ledger := "the ledger at " + cmp.Or(address, s.Path(folder.LedgerDir))
	conn, release, err := s.connect(address)
	if err != nil {
		return "", fmt.Errorf("cannot reach %s: %w", ledger, err)
	}
	defer release()
	if err := s.addLedgerID(ctx, archive, conn.Conn, cmp.Or(address, s.Path(folder.LedgerDir))); err != nil {
		return "", err
	}
	entry, err := addEntry(archive, s.prefix+folder.LedgerCopyFile)
	if err != nil {
		return "", err
	}
	count, err := coordinator.Export(ctx, conn.Conn, entry)
	if err != nil {
		return "", fmt.Errorf("cannot read %s: %w", ledger, err)
	}
	return fmt.Sprintf("%s (records: %d)", ledger, count), nil
}

// connect reaches the ledger: through NATS, or with no address by opening its store here.
func (s Source) connect(address string) (conn *broker.Conn, release func(), err error) {
	stopServer := func() {}
	var via nats.Option
	if s.Security.CAFile == "" && s.Has(folder.CertFile) {
		s.Security.CAFile = s.Path(folder.CertFile)
	}
	if address != "" {
		via, err = s.Security.NATSOption(address)
	} else {
		var server *broker.Server
		server, err = broker.Start(broker.Config{StoreDir: s.Path(folder.LedgerDir), Members: []folder.Card{s.Card}})
		if err == nil {
			via, stopServer = nats.InProcessServer(server), server.Close
		}
	}
	if err == nil {
		conn, err = broker.Connect(address, s.Identity, zerolog.Nop(), via, nats.RetryOnFailedConnect(false))
	}
	if err != nil {
		stopServer()
		return nil, nil, err
	}
	return conn, func() { conn.Close(); stopServer() }, nil
}

// addLedgerID fails unless the ledger at where is this coordinator's.
func (s Source) addLedgerID(ctx context.Context, archive *zip.Writer, conn *nats.Conn, where string) error {
	found, err := coordinator.FindLedger(ctx, conn)
	if err == nil || errors.Is(err, coordinator.ErrNoLedger) {
		if wrong := s.CheckLedger(where, folder.Ledger(found), err == nil); wrong != nil {
			return wrong
		}
	}
	if err != nil {
		return fmt.Errorf("cannot read the ledger at %s: %w", where, err)
	}
	entry, err := addEntry(archive, s.prefix+folder.LedgerIDFile)
	if err == nil {
		_, err = fmt.Fprintln(entry, found.ID)
	}
	return err
}

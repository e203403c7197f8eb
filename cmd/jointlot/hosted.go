package main

import (
	"context"
	"fmt"
	"net/http"

	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/internal/service/console"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/hub"
	"github.com/jointlot/jointlot/internal/service/sidecar"
)

// runParty runs a sidecar with its console, and any coordinator that its party hosts. If either fails, both stop.
func runParty(ctx context.Context, party sidecar.Config) error {
	party.Console = func(api http.Handler) http.Handler { return console.New(api, party.Folder.Card, party.Log) }
	hosted, err := party.Folder.Hosted()
	if err != nil {
		return err
	}
	if hosted == nil || party.Folder.Card.Role != party.Side.Role() { // the sidecar refuses the wrong role
		return sidecar.Run(ctx, party)
	}
	config, err := hostedConfig(hosted)
	if err != nil {
		return err
	}
	connected := make(chan struct{})
	config.Log, config.OnConnect = party.Log.With().Bool("hosted", true).Logger(), func() { close(connected) }

	// The coordinator starts first and stops last, so that the sidecar never misses it.
	hubCtx, stopHub := context.WithCancel(context.WithoutCancel(ctx))
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		if err := hub.Run(hubCtx, config); err != nil {
			return fmt.Errorf("the hosted coordinator, whose settings are in %s: %w",
				hosted.Path(folder.ConfigFile), err)
		}
		return nil
	})
	group.Go(func() error {
		defer stopHub()
		select {
		case <-connected:
			return sidecar.Run(ctx, party)
		case <-ctx.Done():
			return nil
		}
	})
	return group.Wait()
}

// hostedConfig reads the coordinator's own config file only. The flags and the environment are the sidecar's.
func hostedConfig(hosted *folder.Folder) (hub.Config, error) {
	f := &coordinatorFlags{}
	command := f.command()
	f.dir = hosted.Dir
	if err := f.loadFile(command); err != nil {
		return hub.Config{}, err
	}
	return f.hubConfig(hosted)
}

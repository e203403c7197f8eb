package main

import (
	"errors"
	"fmt"
	"net"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/internal/lab"
	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/service/web"
)

type labFlags struct {
	address, dir string
	security     web.Security
	log          logFlag
}

func newLab() *cobra.Command {
	f := &labFlags{}
	command := &cobra.Command{
		Use:   "lab",
		Short: "Serve the site for exploring, lessons and classes",
		Long:  "Serve a site on which to explore the model, take short lessons, and bargain alone or as a class.",
		Example: `  jointlot lab
  jointlot lab --http 0.0.0.0:8080 --insecure --dir course   # for a classroom's network`,
		Args: cobra.NoArgs,
		RunE: f.run,
	}
	f.log.register(command, "warn")
	addServingTLS(command, &f.security)
	command.Flags().StringVar(&f.address, "http", "127.0.0.1:8080", "the `address` to serve at")
	command.Flags().StringVar(&f.dir, "dir", "",
		"the `folder` in which to keep rooms and games (default: jointlot/lab in your configuration folder)")
	return command
}

func (f *labFlags) run(command *cobra.Command, _ []string) error {
	listener, err := web.Listen("--http", f.address, f.security)
	if err != nil {
		return err
	}
	defer listener.Close()
	school, kept, cleanUp, err := classroom.OpenAt(f.dir)
	if err != nil {
		return err
	}
	defer cleanUp()

	host, _, _ := net.SplitHostPort(f.address) // checked by Listen
	fmt.Fprintf(command.OutOrStdout(), "The lab is at %s\n", listener.URL)
	for _, url := range listener.OtherURLs() {
		fmt.Fprintf(command.OutOrStdout(), "Other machines can try %s\n", url)
	}
	fmt.Fprintf(command.OutOrStdout(), "%s Press Ctrl-C to stop.\n", kept)

	log := f.log.logger(command.ErrOrStderr())
	group, ctx := errgroup.WithContext(command.Context())
	group.Go(func() error { school.KeepTime(ctx, log); return nil })
	group.Go(func() error { return listener.Serve(ctx, lab.New(school, web.IsLoopback(host), ctx.Done(), log), log) })
	return errors.Join(group.Wait(), school.Close())
}

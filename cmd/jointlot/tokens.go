package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/settings"
)

func newTokens() *cobra.Command {
	command := &cobra.Command{
		Use:   "tokens",
		Short: "Let people into a sidecar's console and API, each under their own name",
		Long:  "The sidecar need not be running. If it is, a change counts at once.",
		Example: `  jointlot tokens add ada --approve --dir net/shop
  jointlot tokens revoke ada --dir net/shop`,
	}
	command.PersistentFlags().String("dir", "", "the party's `folder`")
	command.AddCommand(newAddToken(), newListTokens(), tokenCommand(&cobra.Command{
		Use: "revoke NAME", Short: "End a token, and every session that was begun with it", Args: cobra.ExactArgs(1),
	}, "revoke ada", func(command *cobra.Command, home *folder.Folder, args []string) error {
		err := home.RevokeToken(args[0])
		if err == nil {
			notify(command, []string{"revoked the token of " + args[0]})
		}
		return err
	}))
	return command
}

// tokenCommand completes a subcommand that works on the folder in --dir.
func tokenCommand(
	command *cobra.Command, example string, work func(*cobra.Command, *folder.Folder, []string) error,
) *cobra.Command {
	command.Example = "  jointlot tokens " + example + " --dir net/shop"
	command.RunE = func(command *cobra.Command, args []string) error {
		if err := settings.FromEnvironment(command.Flags(), "dir"); err != nil {
			return err
		}
		home, err := folder.Open(command.Flag("dir").Value.String())
		if err != nil {
			return err
		}
		return work(command, home, args)
	}
	return command
}

func newAddToken() *cobra.Command {
	command := &cobra.Command{Use: "add NAME", Short: "Make a token, and print it once", Args: cobra.ExactArgs(1)}
	approve := command.Flags().Bool("approve", false, "let it answer proposals and store files too, and not only read")
	add := func(command *cobra.Command, home *folder.Folder, args []string) error {
		holder := folder.Holder{Name: args[0], Right: folder.MayRead}
		if *approve {
			holder.Right = folder.MayApprove
		}
		token, err := home.AddToken(holder)
		if err != nil {
			return err
		}
		notify(command, []string{fmt.Sprintf("%s may %s with this token, which is shown only now:",
			holder.Name, holder.Right)})
		_, err = fmt.Fprintln(command.OutOrStdout(), token)
		return err
	}
	return tokenCommand(command, "add ada --approve", add)
}

func newListTokens() *cobra.Command {
	command := &cobra.Command{Use: "list", Short: "List who has a token, and what each may do", Args: cobra.NoArgs}
	var output outputFlags
	output.register(command)
	layout := report.Layout[folder.Holder]{Title: "Tokens", Columns: []report.Column[folder.Holder]{
		{Name: "name", Title: "Name", Text: func(h *folder.Holder) string { return h.Name }},
		{Name: "right", Title: "May", Text: func(h *folder.Holder) string { return string(h.Right) }},
	}}
	return tokenCommand(command, "list", func(command *cobra.Command, home *folder.Folder, _ []string) error {
		out, err := openOutput(command, &output, layout, nil)
		if err != nil {
			return err
		}
		defer out.discard()
		holders, damaged := home.Holders()
		return errors.Join(writeRows(out, holders), damaged)
	})
}

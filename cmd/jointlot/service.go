package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/settings"
	"github.com/jointlot/jointlot/internal/service/web"
)

const settingsHelp = `

Each flag can also be set in the environment (--log-level as JOINTLOT_LOG_LEVEL) or
in the folder's config.yaml (log-level: debug). A flag comes first, the file last.`

// serviceFlags are what every long-running command has.
type serviceFlags struct {
	dir, config string
	security    web.Security
	log         logFlag
}

func (f *serviceFlags) register(command *cobra.Command, dirUsage string) {
	f.log.register(command, "info")
	flags := command.Flags()
	flags.StringVar(&f.dir, "dir", "", dirUsage)
	flags.StringVar(&f.config, "config", "", "read settings from this `file`, not the folder's config.yaml")
	addServingTLS(command, &f.security)
	flags.StringVar(&f.security.CAFile, "tls-ca", "", trustUsage)
	command.Long += settingsHelp
	command.Args = cobra.NoArgs
}

const (
	trustUsage    = "also trust the authority in this PEM `file`"
	natsCertUsage = "for NATS, trust only the server's certificate in this PEM `file`"
)

func addServingTLS(command *cobra.Command, security *web.Security) {
	flags := command.Flags()
	flags.StringVar(&security.CertFile, "tls-cert", "", "serve TLS with the certificate in this PEM `file`")
	flags.StringVar(&security.KeyFile, "tls-key", "", "the PEM `file` with the key of --tls-cert")
	flags.BoolVar(&security.Insecure, "insecure", false, "allow traffic without TLS off loopback")
}

// load fills in the flags that were not given, from the environment and then the config file.
func (f *serviceFlags) load(command *cobra.Command) error {
	if err := settings.FromEnvironment(command.Flags()); err != nil {
		return err
	}
	return f.loadFile(command)
}

func (f *serviceFlags) loadFile(command *cobra.Command) error {
	path := cmp.Or(f.config, settings.FileIn(f.dir))
	if path == "" {
		return nil
	}
	if err := settings.FromFile(command.Flags(), path); err != nil {
		return err
	}
	if err := command.ValidateFlagGroups(); err != nil {
		return read.Place{File: path}.Errorf("with the flags and the environment: %v", err)
	}
	return nil
}

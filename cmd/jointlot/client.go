package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/jointlot/jointlot/internal/service/settings"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/service/web"
)

// clientFlags find a running sidecar.
type clientFlags struct {
	dir, url string
	security web.Security
}

func (f *clientFlags) register(command *cobra.Command) {
	flags := command.PersistentFlags()
	flags.StringVar(&f.dir, "dir", "", "the party's `folder`, whose sidecar must be running")
	flags.StringVar(&f.url, "url", "", "the sidecar's `URL`, if not the one that it noted in its folder")
	addClientTLS(flags, &f.security)
}

func addClientTLS(flags *pflag.FlagSet, security *web.Security) {
	flags.StringVar(&security.CAFile, "tls-ca", "", trustUsage)
	flags.BoolVar(&security.Insecure, "insecure", false, "allow traffic without TLS off loopback")
}

func (f *clientFlags) connect(command *cobra.Command) (*sidecar.Client, error) {
	// Only these flags: the others that share a name with a sidecar's do not share its meaning.
	if err := settings.FromEnvironment(command.Flags(), "dir", "url", "tls-ca", "insecure"); err != nil {
		return nil, err
	}
	return sidecar.NewClient(f.dir, f.url, f.security)
}

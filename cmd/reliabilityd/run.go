package main

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"reliabilityd/internal/config"
	"reliabilityd/internal/daemon"
)

func newRunCommand() *cobra.Command {
	var path string
	cmd := &cobra.Command{
		Use:   "run --config FILE",
		Short: "Run the daemon",
		Long: `Run the daemon: hear link events on NATS, publish each monitor's figures as
they change, and raise alerts. With no nats.url it runs a NATS server of its own.

It reloads when a file changes, and on SIGHUP. On SIGTERM it drains and exits.`,
		Example: "  reliabilityd run --config configs/backbone/reliabilityd.yaml",
		Args:    arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			// The handler stays until the process ends: a hangup during the drain must not kill it.
			hangups := make(chan os.Signal, 1)
			signal.Notify(hangups, syscall.SIGHUP)
			return daemon.Run(cmd.Context(), daemon.Options{
				Loader: config.NewLoader(path), Stderr: cmd.ErrOrStderr(), Version: version(), Reload: hangups,
			})
		},
	}
	addConfigFlag(cmd, &path)
	return cmd
}

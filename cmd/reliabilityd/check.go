package main

import (
	"github.com/spf13/cobra"
)

// addConfigFlag adds the --config flag of a command that cannot do without it.
func addConfigFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVarP(path, "config", "c", "", "the configuration `file`")
	cobra.CheckErr(cmd.MarkFlagRequired("config"))
	cobra.CheckErr(cmd.MarkFlagFilename("config", "yaml", "yml", "json"))
}

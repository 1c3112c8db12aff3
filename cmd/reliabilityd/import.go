package main

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"reliabilityd/internal/importer"
	"reliabilityd/internal/netfile"
	"reliabilityd/internal/textfile"
	"reliabilityd/internal/units"
)

func newImportCommand() *cobra.Command {
	var options importer.Options
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Convert a network file to a topology",
		Long: `Import prints a topology for a file in GraphML, GML, SNDlib native, NetworkX
node-link JSON, DOT or DIMACS max-flow format, or for a CSV table of links. It
tells the format by the content; "-" is standard input. Everything that it
drops, rounds or assumes is reported on standard error.`,
		Example: `  reliabilityd import links.csv > core.yaml
  reliabilityd import backbone.graphml --unit 1G --default-speed 10G --availability 99.9%`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return runImport(cmd, args[0], options, asJSON)
		},
	}
	flags := cmd.Flags()
	flags.Func("unit", "the `rate` of one unit of capacity, such as 1G (default: one that rounds nothing)", func(text string) (err error) {
		options.Unit, err = units.ParseUnit(text)
		return err
	})
	flags.Func("default-speed", "the `speed` of links that have none, such as 10G", func(text string) error {
		speed, err := units.ParseSpeed(text)
		if err == nil && speed.Value.IsZero() {
			return errors.New("it must be above zero")
		}
		options.DefaultSpeed = &speed
		return err
	})
	flags.Func("availability", "the `probability` that a link works, where the file has none (default "+importer.DefaultAvailability+")", func(text string) (err error) {
		options.Availability.Decimal, err = units.ParseProbability(text)
		options.Availability.Valid = true
		return err
	})
	flags.Func("members", "make every link a bundle of `N` members, each with the link's speed and availability", func(text string) (err error) {
		options.Members, err = units.ParseCount(text, 1, netfile.MaxMembers)
		return err
	})
	flags.Func("speed-unit", "the `rate` that the file's bare numbers count, such as 1M", func(text string) (err error) {
		options.SpeedUnit, err = units.ParseUnit(text)
		return err
	})
	flags.StringVar(&options.SpeedFrom, "speed-from", "", "the `name` of the attribute or column that holds speeds")
	flags.BoolVar(&asJSON, "json", false, "print JSON in place of YAML")
	return cmd
}

func runImport(cmd *cobra.Command, path string, options importer.Options, asJSON bool) error {
	read := textfile.Read
	if path == "-" {
		path = "stdin"
		read = func(name string) ([]byte, error) { return textfile.ReadAll(name, cmd.InOrStdin()) }
	}
	data, err := read(path)
	if err != nil {
		return err
	}
	result, err := importer.Import(path, data, options)
	if err != nil {
		return err
	}
	n := result.Network
	fmt.Fprintf(cmd.ErrOrStderr(), "%s (%s): nodes %d, links %d\n", textfile.Printable(path), result.Format, len(n.Nodes), len(n.Arcs))
	for _, note := range result.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "  -", note)
	}
	_, err = cmd.OutOrStdout().Write(netfile.Format(n, netfile.Style{JSON: asJSON, Comment: "Imported from " + filepath.Base(path) + "."}))
	return err
}

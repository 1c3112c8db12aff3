package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"reliabilityd/internal/netfile"
	"reliabilityd/internal/network"
	"reliabilityd/internal/units"
)

// problemFlags are the flags with which a command asks a question of a topology.
type problemFlags struct {
	question netfile.Question
	costs    string
	down     [network.KindRisk + 1][]string
	degraded []string
}

func (f *problemFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.question.Demand, "demand", "d", "", "the `flow` to carry: 5, 40G, or a distribution such as '{4: 0.3, 5: 0.7}'")
	addParsedFlag(cmd, &f.question.Budget, func(text string) (string, error) {
		_, err := units.ParseCost(text)
		return text, err
	}, "budget", "", "the greatest total `cost` of the arcs' capacities")
	flags.StringVar(&f.costs, "costs", "", "a `file` of costs that override the topology's")
	flags.StringVar(&f.question.Source, "source", "", "the `node` where the flow starts (default: the topology's)")
	flags.StringVar(&f.question.Sink, "sink", "", "the `node` where the flow ends (default: the topology's)")
	flags.StringArrayVar(&f.down[network.KindArc], "down", nil, "take an `arc` down (repeatable)")
	flags.StringArrayVar(&f.degraded, "degraded", nil, "limit an arc's capacity, as `arc=capacity` (repeatable)")
	flags.StringArrayVar(&f.down[network.KindNode], "down-node", nil, "take a `node` down (repeatable)")
	flags.StringArrayVar(&f.down[network.KindRisk], "down-risk", nil, "take a shared `risk` down (repeatable)")
	cobra.CheckErr(cmd.MarkFlagRequired("demand"))
}

// load reads a topology and returns the problem that the flags ask of it.
func (f *problemFlags) load(cmd *cobra.Command, topology string) (network.Problem, error) {
	n, err := netfile.Load(topology, f.costs)
	if err != nil {
		return network.Problem{}, err
	}
	warn(cmd, netfile.Warnings(n))
	if _, err := netfile.ParseDemand(f.question.Demand, n.Unit); err != nil {
		return network.Problem{}, usageErrorf("--demand: %w", err)
	}
	if f.question.Source+n.Source == "" || f.question.Sink+n.Sink == "" {
		return network.Problem{}, usageErrorf("%s does not say where the flow starts and ends: give --source and --sink", topology)
	}
	p, err := f.question.Resolve(n)
	if err != nil {
		return p, err
	}
	p.Outages, err = f.outages(n)
	return p, err
}

func (f *problemFlags) outages(n *network.Network) ([]network.Outage, error) {
	var (
		index   = netfile.NewIndex(n)
		outages []network.Outage
		errs    []error
	)
	// An element that is named twice keeps the lower limit.
	add := func(kind network.Kind, id string, limit int64) {
		element, err := index.Find(kind, id)
		if err != nil {
			errs = append(errs, err)
		} else if i := slices.IndexFunc(outages, func(o network.Outage) bool { return o.Element == element }); i >= 0 {
			outages[i].Limit = min(outages[i].Limit, limit)
		} else {
			outages = append(outages, network.Outage{Element: element, Limit: limit})
		}
	}
	for kind, ids := range f.down {
		for _, id := range ids {
			add(network.Kind(kind), id, 0)
		}
	}
	for _, text := range f.degraded {
		// The last sign counts, as an id may hold others.
		sign := strings.LastIndex(text, "=")
		if sign < 0 {
			return nil, usageErrorf("--degraded %q has no capacity: write it as %q", text, text+"=2")
		}
		limit, err := units.ParseCapacity(text[sign+1:], n.Unit)
		if err != nil {
			return nil, usageErrorf("--degraded %q: %w", text, err)
		}
		add(network.KindArc, text[:sign], limit)
	}
	return outages, errors.Join(errs...)
}

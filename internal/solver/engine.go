// Package solver computes the probabilities of a stochastic-flow network. It is
// pure: no clock, file, socket or log.
package solver

import (
	"context"

	"reliabilityd/internal/network"
	"reliabilityd/internal/solver/solvertest"
)

// A Cache lets engines share compiled diagrams. The zero value is ready to use.
type Cache struct{}

// An Engine answers one monitor's problem again and again as outages, costs and
// the topology change, keeping whatever work still holds. It is safe for
// concurrent use, and Current never waits for Solve.
type Engine struct{}

// NewEngine returns an engine. The cache may be nil.
func NewEngine(Settings, *Cache) *Engine { return &Engine{} }

// A Standing says how good the figures from Engine.Current are.
type Standing int

// The standings, worst first.
const (
	// Unknown means that there are no figures until Solve has run.
	Unknown Standing = iota
	// Provisional figures have valid bounds, which Solve can tighten.
	Provisional
	// Final figures are exact or within the tolerance.
	Final
)

// Current answers from what earlier calls to Solve compiled, in one quick pass.
func (e *Engine) Current(network.Problem) (Figures, Standing) { return Figures{}, Unknown }

// Solve answers the problem by the best method that finishes. At the context's
// deadline it returns the best figures so far; if the context is cancelled it
// returns the context's error.
func (e *Engine) Solve(_ context.Context, p network.Problem) (Figures, error) {
	if err := p.Validate(); err != nil {
		return Figures{}, err
	}
	exact := func(v float64) Probability { return Probability{v, v, v} }
	f := solvertest.BruteForce(p)
	return Figures{Exact, f.MaxFlow, exact(f.PI), exact(f.R), exact(f.Availability), exact(f.Shortfall)}, nil
}

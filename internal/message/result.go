package message

import (
	"encoding/json"

	"reliabilityd/internal/network"
	"reliabilityd/internal/solver"
	"reliabilityd/internal/solver/boundary"
)

// A Result is the answer to one problem: what `solve --json` prints.
type Result struct {
	Schema int    `json:"schema"`
	Source string `json:"source"`
	Sink   string `json:"sink"`
	Demand Demand `json:"demand"`
	// Budget is a decimal, and empty where there is none.
	Budget json.Number `json:"budget,omitempty"`
	// Unit is the bit/s in one unit of capacity, where the topology says.
	Unit    int64 `json:"unit,omitempty"`
	MaxFlow int64 `json:"max_flow"`

	PI           float64 `json:"pi"`
	R            float64 `json:"r"`
	Availability float64 `json:"availability"`
	Shortfall    float64 `json:"shortfall"`

	Method   solver.Method `json:"method"`
	Bounds   Bounds        `json:"bounds"`
	Boundary Boundary      `json:"boundary"`
}

// An Interval is a low and a high end.
type Interval [2]float64

// Bounds hold each true figure: surely, or at 99% where the method is sampled.
type Bounds struct {
	PI           Interval `json:"pi"`
	R            Interval `json:"r"`
	Availability Interval `json:"availability"`
	Shortfall    Interval `json:"shortfall"`
}

// A BoundaryStatus says whether the (d,b)-MCs are known.
type BoundaryStatus string

// The statuses of a boundary.
const (
	BoundaryComplete BoundaryStatus = "complete"
	// BoundaryPending promises a refined update.
	BoundaryPending   BoundaryStatus = "pending"
	BoundaryOverLimit BoundaryStatus = "over_limit"
	// BoundaryFailed is a fault in the enumeration. The probabilities do not depend on it.
	BoundaryFailed BoundaryStatus = "failed"
	BoundaryOff    BoundaryStatus = "off"
)

// A Boundary sums up the (d,b)-MCs. What is not known in full is absent.
type Boundary struct {
	Status BoundaryStatus `json:"status"`
	Cuts   *int           `json:"cuts,omitempty"`
	Count  *int           `json:"count,omitempty"`
	R      *float64       `json:"r,omitempty"`
	PI     *float64       `json:"pi,omitempty"`
	Work   *Work          `json:"work,omitempty"`
}

// Work counts what one recomputation of the boundary really did at level d.
type Work struct {
	CutsReused     int `json:"cuts_reused"`
	CutsRecomputed int `json:"cuts_recomputed"`
	// CutsOverBudget were dismissed by Y, and CutsWithinBudget were cleared by Z.
	CutsOverBudget   int `json:"cuts_over_budget"`
	CutsWithinBudget int `json:"cuts_within_budget"`
	Candidates       int `json:"candidates"`
	Tested           int `json:"tested"`
}

// NewBoundary words a summary, and leaves out what it does not know in full.
func NewBoundary(s boundary.Summary) Boundary {
	b := Boundary{Status: BoundaryStatus(s.Status)}
	if s.Status == boundary.Complete {
		b.Cuts, b.Count, b.R, b.PI, b.Work = &s.Cuts, &s.Count, s.R, s.PI, new(Work(s.Work))
	}
	return b
}

// NewResult joins a problem with its figures and its boundary.
func NewResult(p network.Problem, f solver.Figures, b Boundary) Result {
	result := Result{
		Schema:  Schema,
		Source:  p.Network.Nodes[p.Source].ID,
		Sink:    p.Network.Nodes[p.Sink].ID,
		Demand:  Demand(p.Demand),
		Unit:    p.Network.Unit,
		MaxFlow: f.MaxFlow,

		PI:           f.PI.Value,
		R:            f.R.Value,
		Availability: f.Availability.Value,
		Shortfall:    f.Shortfall.Value,

		Method:   f.Method,
		Bounds:   Bounds{NewInterval(f.PI), NewInterval(f.R), NewInterval(f.Availability), NewInterval(f.Shortfall)},
		Boundary: b,
	}
	if p.Budget.Valid {
		result.Budget = json.Number(p.Budget.Decimal.String())
	}
	return result
}

package boundary

import (
	"context"
	"errors"
	"fmt"

	"reliabilityd/internal/network"
	"reliabilityd/internal/solver/disjoint"
)

// A rung is all that a Tracker knows about one d.
type rung struct {
	d int64
	// level is nil where it was dropped to save memory.
	level     *level
	reference reference
	// tooMany holds situations with more points than the limit, and tooLarge some
	// whose products did not fit.
	tooMany, tooLarge precedents
}

// figures returns R_d and PI_d by equations 6 and 4. The pass at level d gave upper.
func (t *Tracker) figures(ctx context.Context, n *network.Network, q *question, upper tally) (r, pi float64, err error) {
	if t.products == nil || !t.products.adopt(n) {
		t.dropStore()
		t.upper.reference, t.lower.reference = reference{}, reference{}
		t.upper.tooLarge, t.lower.tooLarge = nil, nil
		t.products = newProducts(n, q.cuts.Order(), t.limit)
	}
	probabilities := t.products.probabilities(q.capacities)

	// The lower level goes first: it is the smaller, and may turn out to be over the limit.
	var lower tally
	if !q.excess.IsZero() || !t.lower.reference.covers(n, q.capacities) {
		if lower, err = t.count(ctx, &t.lower, q); err != nil {
			return 0, 0, fmt.Errorf("at level %d, %w", t.lower.d, err)
		}
	}
	below, err := t.mass(ctx, &t.lower, q, lower, probabilities)
	if err != nil {
		return 0, 0, err
	}
	at, err := t.mass(ctx, &t.upper, q, upper, probabilities)
	if err != nil {
		return 0, 0, err
	}

	// Without a budget, the references answer most events, and are far smaller than the Store.
	if q.prices == nil && t.upper.reference.covers(n, q.capacities) {
		t.dropStore()
	}

	// Of the two equal differences, that of the smaller terms loses fewer digits.
	pi = below.Outside - at.Outside
	if at.Inside < at.Outside {
		pi = at.Inside - below.Inside
	}
	if !upper.binding && !lower.binding {
		pi = max(pi, 0) // a probability, whatever the rounding
	}
	return min(at.Outside, 1), min(pi, 1), nil
}

// mass returns the probability that X is at or below a point of level min(d, v).
func (t *Tracker) mass(ctx context.Context, r *rung, q *question, found tally, probabilities [][]float64) (disjoint.Mass, error) {
	switch {
	case r.d >= q.maxFlow && q.atTop(q.maxFlow) == 1:
		return disjoint.Mass{Inside: 1}, nil
	case r.d >= q.maxFlow || r.d < 0:
		return disjoint.Mass{Outside: 1}, nil
	case !found.binding && r.reference.covers(t.products.network, q.capacities):
		return r.reference.sum.Mass(probabilities), nil
	case r.tooLarge.cover(q.situation):
		return disjoint.Mass{}, disjoint.ErrFull
	}

	fresh := t.products.store == nil
	union, err := t.products.union(ctx, r.level)
	if errors.Is(err, disjoint.ErrFull) && !fresh {
		// Earlier sums may be all that is in the way.
		t.dropStore()
		union, err = t.products.union(ctx, r.level)
	}
	if errors.Is(err, disjoint.ErrFull) {
		t.dropStore()
		r.tooLarge.add(q.situation)
	}
	if err != nil {
		return disjoint.Mass{}, err
	}

	// The reference to keep is the healthiest, which covers the most.
	if !found.binding && (r.reference.sum == nil || !atMost(q.capacities, r.reference.capacities)) {
		r.reference = reference{t.products.store.Sum(union), q.capacities}
	}
	return t.products.store.Mass(union, probabilities), nil
}

func (t *Tracker) dropStore() {
	if t.products == nil || t.products.store == nil {
		return
	}
	t.products.store = nil
	for _, r := range t.rungs() {
		if r.level != nil {
			r.level.forgetTerms()
		}
	}
}

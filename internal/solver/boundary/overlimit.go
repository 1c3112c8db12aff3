package boundary

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

var (
	errTooManyPoints   = errors.New("there are too many boundary points")
	errTooManyRejected = errors.New("too many candidates fail their test")
)

// overLimit turns the errors that mean "too much work" into a Summary.
func overLimit(err error, limit int, work Work) (Summary, error) {
	if !exceeds(err) && !errors.Is(err, context.DeadlineExceeded) {
		return Summary{}, err
	}
	return Summary{Status: OverLimit, Reason: reason(err, limit), Work: work}, nil
}

func exceeds(err error) bool {
	return errors.Is(err, errTooManyPoints) || errors.Is(err, errTooManyRejected) || lasting(err)
}

func reason(err error, limit int) string {
	if errors.Is(err, context.DeadlineExceeded) {
		return "the time limit passed"
	}
	return fmt.Sprintf("%v (the boundary limit is %d)", err, limit)
}

// precedents are situations that had too many points, the newest last. They also
// serve for products that did not fit, where the rule is only a good guess.
//
// More capacity never means fewer points: for M′ ≤ M and d < V(M′), each d-MC
// under M′ is min(X, M′) for a d-MC X of its own under M, which saves as much.
type precedents []situation

// precedentArcs bounds the arcs of all precedents together. A backbone of 60
// links can remember the loss of each.
const precedentArcs = 1 << 12

func (p precedents) cover(s situation) bool {
	return slices.ContainsFunc(p, s.atLeast)
}

func (p *precedents) add(s situation) {
	*p = append(slices.DeleteFunc(*p, func(old situation) bool { return old.atLeast(s) }), s)
	if len(*p) > 2+precedentArcs/len(s.capacities) {
		*p = slices.Delete(*p, 0, 1)
	}
}

// atLeast reports whether s is sure to have as many points as other.
func (s situation) atLeast(other situation) bool {
	if !atMost(other.capacities, s.capacities) || other.excess.Less(s.excess) {
		return false
	}
	for arc := 0; !s.excess.IsZero() && arc < len(s.prices); arc++ {
		if s.prices[arc].Less(other.prices[arc]) {
			return false
		}
	}
	return true
}

func atMost(a, b []int64) bool {
	for i := range a {
		if a[i] > b[i] {
			return false
		}
	}
	return true
}

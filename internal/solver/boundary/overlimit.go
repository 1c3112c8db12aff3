package boundary

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"reliabilityd/internal/solver/cuts"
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

// precedents are situations that had too many points, the newest last.
//
// More capacity never means fewer points: for M′ ≤ M and d < V(M′), each d-MC
// under M′ is min(X, M′) for a d-MC X of its own under M, which saves as much.
type precedents []situation

// maxPrecedents bounds a Tracker's memory on the largest networks to 2 MB or so.
const maxPrecedents = 8

func (p precedents) cover(s situation) bool {
	return slices.ContainsFunc(p, s.atLeast)
}

func (p *precedents) add(s situation) {
	*p = append(slices.DeleteFunc(*p, func(old situation) bool { return old.atLeast(s) }), s)
	if len(*p) > maxPrecedents {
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

// A witness is a cut that may have many points.
type witness struct{ cut, points int }

// maxWitnesses bounds the time lost when they fall short.
const maxWitnesses = 256

// widestCuts returns the cuts with the most arcs, which have the most candidates.
func widestCuts(set *cuts.Set) []witness {
	all := make([]witness, set.Len())
	for cut := range all {
		all[cut] = witness{cut, set.Size(cut)}
	}
	sortWitnesses(all)
	return slices.Clone(all[:min(len(all), maxWitnesses)])
}

func sortWitnesses(all []witness) {
	slices.SortFunc(all, func(a, b witness) int { return cmp.Or(b.points-a.points, a.cut-b.cut) })
}

// census counts the points of the witnesses alone, and fails if they are over
// the limit. Each point belongs to one cut, so no other cut has to be looked at.
func (p *pass) census(ctx context.Context, witnesses []witness) error {
	defer sortWitnesses(witnesses)
	p.lower = newLowerLimits(p.question, p.d)
	for i := range witnesses {
		w := &witnesses[i]
		p.cut.load(p.question, w.cut, 0)
		for _, arc := range p.cut.arcs {
			p.cut.capacity += p.capacities[arc]
		}
		fit := allFit
		if !p.excess.IsZero() {
			fit = p.cut.bounds(p.d).fit(p.excess)
		}
		var e entry
		if fit != noneFit {
			p.floors.find(p.question, &p.cut, p.d, p.lower)
			p.work.CutsRecomputed++
			if err := p.enumerate(ctx, &e, fit); err != nil {
				return err
			}
		}
		p.count, w.points = p.count+e.count, e.count
	}
	return ctx.Err()
}

package boundary

import (
	"slices"
	"unsafe"

	"reliabilityd/internal/solver/disjoint"
)

// A level caches the work of Algorithm 1 for one d. Every entry says for itself
// what in it still holds, so a pass may stop anywhere and lose nothing.
type level struct {
	*question
	d       int64
	entries []entry
	// bounds is nil until a budget needs it.
	bounds []bounds
	// totals holds the cuts' capacities, and order their numbers by step 0.
	totals []int64
	order  []int32
	sorted bool
	tree   disjoint.Tree
}

func newLevel(q *question, d int64) *level {
	n := q.cuts.Len()
	l := &level{question: q, d: d, entries: make([]entry, n), totals: make([]int64, n), order: make([]int32, n)}
	for i := range l.order {
		l.order[i] = int32(i)
	}
	return l
}

func (l *level) orderedCuts() []int32 {
	if !l.sorted {
		l.cuts.Capacities(l.totals, l.capacities)
		slices.SortFunc(l.order, func(a, b int32) int { return l.cuts.Compare(int(a), l.totals[a], int(b), l.totals[b]) })
		l.sorted = true
	}
	return l.order
}

// move takes the level to another question on the same cuts, and marks what that puts in doubt.
func (l *level) move(q *question) {
	old := l.question
	l.question = q
	resized, priceChanged := make([]bool, len(q.capacities)), make([]bool, len(q.capacities))
	var doubted flags
	for arc, capacity := range q.capacities {
		if was := old.capacities[arc]; capacity != was {
			resized[arc], l.sorted = true, false
			// A cut without the arc is affected only through a rival that holds it,
			// and a rival has at most d outside the cut.
			if min(was, capacity) <= l.d {
				doubted |= current
			}
		}
		if q.prices != nil && (old.prices == nil || q.prices[arc] != old.prices[arc]) {
			priceChanged[arc] = true
		}
	}
	if q.excess != old.excess {
		doubted |= priced
	}

	for i := range l.entries {
		l.entries[i].flags &^= doubted
	}
	if slices.Contains(resized, true) {
		for cut := range q.cuts.Holding(resized) {
			l.entries[cut].flags &^= enumerated | current | bounded
		}
	}
	if slices.Contains(priceChanged, true) {
		for cut := range q.cuts.Holding(priceChanged) {
			e := &l.entries[cut]
			e.flags = e.flags&^(priced|bounded) | repriced
		}
	}
}

// refilter counts the cached d-MCs of the present cut that are within the budget.
func (p *pass) refilter(e *entry, fit fit) {
	if e.has(priced) {
		return
	}
	count := e.total
	if fit == someFit {
		count = 0
		for x := range e.points(make([]int64, len(p.cut.arcs))) {
			if p.cut.affords(x) {
				count++
			}
		}
	}
	// At the same costs, the same number are the same points.
	if count != e.count || e.has(repriced) && 0 < count && count < e.total {
		e.flags &^= summed
	}
	p.room.spare += count - e.count
	e.count, e.flags = count, e.flags&^repriced|priced
}

// forgetTerms is for when the Store that held them is gone.
func (l *level) forgetTerms() {
	l.tree = disjoint.Tree{}
	for i := range l.entries {
		l.entries[i].flags &^= summed
	}
}

func (l *level) bytes() int {
	const perCut = unsafe.Sizeof(entry{}) + unsafe.Sizeof(l.totals[0]) + unsafe.Sizeof(l.order[0])
	total := len(l.entries)*int(perCut) + len(l.bounds)*int(unsafe.Sizeof(bounds{})) + l.tree.Bytes()
	for i := range l.entries {
		total += cap(l.entries[i].data)
	}
	return total
}

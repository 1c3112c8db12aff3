package cuts

import (
	"cmp"
	"slices"
)

// Compare orders two cuts of given capacities as step 0 of the paper's
// Algorithm 1 does: by capacity, and then by number of arcs. Numbers break ties.
func (s *Set) Compare(a int, capacityA int64, b int, capacityB int64) int {
	if capacityA != capacityB {
		return cmp.Compare(capacityA, capacityB)
	}
	return cmp.Or(int(s.sizes[a]-s.sizes[b]), a-b)
}

// A Rivals finds the cuts that come before a given cut and differ little from
// it. It serves one goroutine at a time.
type Rivals struct {
	set *Set
	// position is 1 + an arc's index in the given cut, or 0.
	position []int32
	shared   []uint64

	capacities      []int64
	slack, capacity int64
	leaf, size      int32
	visit           func(shared []uint64, outside int64) bool
}

// Rivals prepares for searches.
func (s *Set) Rivals() *Rivals {
	return &Rivals{set: s, position: make([]int32, len(s.order))}
}

// Each calls visit, until it returns false, for every cut that Compare puts
// before the given one and whose capacity outside it is at most slack. Bit i of
// shared is set where that cut holds arcs[i] too. The caller passes, as arcs,
// those of the given cut whose capacity is not 0.
func (r *Rivals) Each(cut int, arcs []int32, capacities []int64, slack int64, visit func(shared []uint64, outside int64) bool) {
	r.capacities, r.slack, r.visit = capacities, slack, visit
	r.leaf, r.size, r.capacity = r.set.leaves[cut], r.set.sizes[cut], 0
	for i, arc := range arcs {
		r.position[arc] = int32(i) + 1
		r.capacity += capacities[arc]
	}
	words := (len(arcs) + 63) / 64
	r.shared = slices.Grow(r.shared[:0], words)[:words]
	clear(r.shared)

	r.walk(0, int32(len(r.set.trie)), 1, 0, 0)

	for _, arc := range arcs {
		r.position[arc] = 0
	}
}

// walk searches the siblings from first to end, which are each a cut's size-th arc.
func (r *Rivals) walk(first, end, size int32, total, outside int64) bool {
	trie := r.set.trie
	for at := first; at < end; at = trie[at].end {
		n := &trie[at]
		capacity, position := r.capacities[n.arc], r.position[n.arc]-1
		total, outside := total+capacity, outside
		if position < 0 {
			outside += capacity
		}
		if outside > r.slack || total > r.capacity {
			continue
		}
		r.flip(position)
		more := true
		switch {
		case n.end > at+1:
			more = r.walk(at+1, n.end, size+1, total, outside)
		case total < r.capacity || size < r.size || size == r.size && at < r.leaf:
			more = r.visit(r.shared, outside)
		}
		if !more {
			return false
		}
		r.flip(position)
	}
	return true
}

func (r *Rivals) flip(position int32) {
	if position >= 0 {
		r.shared[position>>6] ^= 1 << (position & 63)
	}
}

package cuts

import (
	"cmp"
	"math"
	"slices"

	"reliabilityd/internal/network"
)

// orderEffort bounds the steps of the search for an order to a few milliseconds.
const orderEffort = 1 << 19

// sweepOrder returns the arcs in an order that leaves few nodes half swept at any
// time. The disjoint products grow exponentially with that number.
func sweepOrder(n *network.Network, source, sink int) []int32 {
	s := newSweep(n, source, sink)
	nodes := len(n.Nodes)
	best, lowest := s.from(source)
	for i := range min(nodes, orderEffort/(nodes+len(n.Arcs))/16) {
		if order, width := s.from((sink + i) % nodes); width < lowest {
			best, lowest = order, width
		}
	}
	return best
}

// A sweep takes in nodes greedily, each with its arcs to those taken before.
type sweep struct {
	links        [][]link
	source, sink int32

	taken []bool
	// open counts each node's arcs that are not yet swept.
	open []int
	// Scratch for one candidate: its arcs to each node.
	shared []int
}

func newSweep(n *network.Network, source, sink int) *sweep {
	nodes := len(n.Nodes)
	s := &sweep{
		links: make([][]link, nodes), source: int32(source), sink: int32(sink),
		taken: make([]bool, nodes), open: make([]int, nodes), shared: make([]int, nodes),
	}
	for i := range n.Arcs {
		from, to := n.Arcs[i].From, n.Arcs[i].To
		s.links[from] = append(s.links[from], link{int32(to), int32(i)})
		if from != to {
			s.links[to] = append(s.links[to], link{int32(from), int32(i)})
		}
	}
	return s
}

// from returns the order that starts at a node, and a measure of its width.
func (s *sweep) from(start int) (order []int32, width float64) {
	clear(s.taken)
	for node, links := range s.links {
		s.open[node] = len(links)
	}
	var near []int32
	halfSwept := 0
	for i := range s.links {
		if first := (start + i) % len(s.links); !s.taken[first] {
			near = append(near, int32(first))
		}
		for len(near) > 0 {
			best, growth := s.choose(near)
			node := near[best]
			near = slices.Delete(near, best, best+1)
			order, near = s.take(node, order, near)
			halfSwept += growth
			width += math.Pow(4, float64(halfSwept))
		}
	}
	return order, width
}

// choose returns the node that adds the fewest half-swept nodes, and then the fewest open arcs.
func (s *sweep) choose(near []int32) (best, growth int) {
	// Where more nodes than this are near, no order is good, and looking at all is quadratic.
	const maxCompared = 32
	growth, opened := math.MaxInt, 0
	for i, node := range near[:min(len(near), maxCompared)] {
		g, o := s.growth(node)
		if cmp.Or(cmp.Compare(g, growth), o-opened) < 0 {
			best, growth, opened = i, g, o
		}
	}
	return best, growth
}

func (s *sweep) growth(node int32) (nodes, arcs int) {
	closed := 0
	for _, l := range s.links[node] {
		if s.taken[l.node] || l.node == node {
			closed++
			if s.shared[l.node]++; l.node != node && s.shared[l.node] == s.open[l.node] && s.counts(l.node) {
				nodes--
			}
		}
	}
	for _, l := range s.links[node] {
		s.shared[l.node] = 0
	}
	if closed < len(s.links[node]) && s.counts(node) {
		nodes++
	}
	return nodes, len(s.links[node]) - 2*closed
}

// counts is false for the terminals, whose side of a cut is never in doubt.
func (s *sweep) counts(node int32) bool { return node != s.source && node != s.sink }

func (s *sweep) take(node int32, order, near []int32) (newOrder, newNear []int32) {
	s.taken[node] = true
	var closing []link
	for _, l := range s.links[node] {
		if s.taken[l.node] {
			closing = append(closing, l)
			continue
		}
		if !slices.Contains(near, l.node) {
			near = append(near, l.node)
		}
	}
	// Nodes with the least left to do go first, as they may be done with.
	slices.SortStableFunc(closing, func(a, b link) int { return cmp.Or(s.open[a.node]-s.open[b.node], int(a.node-b.node)) })
	for _, l := range closing {
		order = append(order, l.arc)
		if s.open[node]--; l.node != node {
			s.open[l.node]--
		}
	}
	return order, near
}

package cuts

import (
	"cmp"
	"math"
	"slices"

	"reliabilityd/internal/network"
)

func sweepOrder(n *network.Network, source, _ int) []int32 {
	adj := make([][]int, len(n.Nodes))
	for _, a := range n.Arcs {
		adj[a.From] = append(adj[a.From], a.To)
		adj[a.To] = append(adj[a.To], a.From)
	}
	place := make([]int, len(n.Nodes))
	open := make([]int, len(n.Nodes))
	for i := range open {
		open[i] = len(adj[i])
	}
	for k := 1; k <= len(place); k++ {
		best, score := source, math.MaxInt
		for v := range place {
			if k == 1 || place[v] > 0 {
				continue
			}
			sc := 2*open[v] - len(adj[v])
			if open[v] == len(adj[v]) {
				sc += 1000
			}
			if sc < score {
				best, score = v, sc
			}
		}
		place[best] = k
		for _, w := range adj[best] {
			open[w]--
		}
	}
	order := make([]int32, len(n.Arcs))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int {
		x, y := n.Arcs[a], n.Arcs[b]
		return cmp.Or(max(place[x.From], place[x.To])-max(place[y.From], place[y.To]), min(place[x.From], place[x.To])-min(place[y.From], place[y.To]))
	})
	return order
}

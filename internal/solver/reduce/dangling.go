package reduce

// removeDangling removes the links that lie on no simple path from the source
// to the sink, as far as reachability and cut nodes can tell.
func (r *reducer) removeDangling() {
	fromSource := r.reach(r.Source, r.Sink, (*Link).Leaves)
	toSink := r.reach(r.Sink, r.Source, (*Link).Enters)
	carries := func(from, to int) bool {
		return fromSource[from] && toSink[to] && from != r.Sink && to != r.Source
	}
	useful := make([]bool, len(r.links))
	for i, link := range r.links {
		useful[i] = link.From != link.To && (carries(link.From, link.To) || !link.Directed && carries(link.To, link.From))
	}
	inside := r.block(useful)
	for i := range r.links {
		link := &r.links[i]
		if !link.pinned && (!useful[i] || !inside[link.From] || !inside[link.To]) {
			r.remove(link)
		}
	}
}

// reach marks the nodes that start leads to without passing through stop.
func (r *reducer) reach(start, stop int, passable func(*Link, int) bool) []bool {
	reached := make([]bool, len(r.incident))
	reached[start] = true
	for queue := append(make([]int, 0, len(reached)), start); len(queue) > 0; queue = queue[1:] {
		node := queue[0]
		if node == stop {
			continue
		}
		for _, i := range r.incident[node] {
			link := &r.links[i].Link
			if next := link.Other(node); !reached[next] && passable(link, node) {
				reached[next] = true
				queue = append(queue, next)
			}
		}
	}
	return reached
}

// block marks the biconnected component that an extra link between the
// terminals would belong to. All else hangs off it by a single node.
func (r *reducer) block(useful []bool) []bool {
	type visit struct{ time, low, parent int }
	visits := make([]visit, len(r.incident))
	found := append(make([]int, 0, len(visits)), r.Source)
	visits[r.Source].time = 1

	var search func(node, parent int)
	search = func(node, parent int) {
		found = append(found, node)
		here := &visits[node]
		*here = visit{time: len(found), low: len(found), parent: parent}
		for _, i := range r.incident[node] {
			switch next := r.links[i].Other(node); {
			case !useful[i]:
			case visits[next].time == 0:
				search(next, node)
				here.low = min(here.low, visits[next].low)
			default:
				here.low = min(here.low, visits[next].time)
			}
		}
	}
	search(r.Sink, r.Source)

	inside := make([]bool, len(visits))
	inside[r.Source], inside[r.Sink] = true, true
	for _, node := range found[2:] {
		parent := visits[node].parent
		inside[node] = inside[parent] && visits[node].low < visits[parent].time
	}
	return inside
}

package disjoint

import (
	"context"
	"iter"
	"slices"
)

// Boxes returns the union of boxes that bound the same variables, which are at
// least one and in rising order. A box gives the highest state that it allows
// for each. Boxes may come in any order, but sorted ones share most work.
func (s *Store) Boxes(ctx context.Context, variables []int32, boxes iter.Seq[[]int32]) (Set, error) {
	s.begin(ctx)
	// open[i][state] gathers the rests of the boxes that agree with last before
	// variable i, and end at that state of it.
	open := make([][]Set, len(variables))
	for i, variable := range variables {
		open[i] = make([]Set, s.widths[variable])
	}
	var last []int32
	closeAfter := func(depth int) {
		rest := All
		for i := len(last) - 1; ; i-- {
			open[i][last[i]] = s.union(open[i][last[i]], rest)
			if i == depth {
				return
			}
			rest = s.close(variables[i], open[i])
		}
	}

	for box := range boxes {
		if last == nil {
			last = slices.Clone(box)
			continue
		}
		depth := 0
		for depth < len(box)-1 && box[depth] == last[depth] {
			depth++
		}
		if closeAfter(depth); s.err != nil {
			break
		}
		copy(last, box)
	}
	if last != nil {
		closeAfter(0)
	}
	return s.end(s.close(variables[0], open[0]))
}

// close turns the rests that end at each state into a Set, and empties them.
func (s *Store) close(variable int32, rests []Set) Set {
	for state := len(rests) - 2; state >= 0; state-- {
		rests[state] = s.union(rests[state], rests[state+1])
	}
	set := s.split(Set(variable), rests)
	clear(rests)
	return set
}

// A Tree remembers the partial unions of a list of Sets in one Store, so that
// uniting the list again costs only what has changed. Its zero value is ready.
type Tree struct{ partial []union }

// Bytes returns the memory that the Tree takes.
func (t *Tree) Bytes() int { return 12 * len(t.partial) }

// Unite returns the union of terms. Like terms should stand close together.
func (s *Store) Unite(ctx context.Context, tree *Tree, terms []Set) (Set, error) {
	if len(tree.partial) != len(terms) {
		tree.partial = make([]union, len(terms))
	}
	var unite func(from, to int) Set
	unite = func(from, to int) Set {
		if to-from == 1 {
			return terms[from]
		}
		middle := (from + to) / 2
		a, b := unite(from, middle), unite(middle, to)
		partial := &tree.partial[middle]
		if partial.a != a || partial.b != b {
			if result := s.union(a, b); s.err == nil {
				*partial = union{a, b, result}
			}
		}
		return partial.result
	}
	if len(terms) == 0 {
		return Empty, nil
	}
	s.begin(ctx)
	return s.end(unite(0, len(terms)))
}

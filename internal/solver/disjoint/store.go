// Package disjoint finds the probability of a union of boxes {X : X ≤ point} by
// sum of disjoint products.
//
// A union is split on one variable at a time, and equal remainders are stored
// once. Each path through the splits is one product, disjoint from all others,
// so the sum takes one pass however many products there are.
package disjoint

import (
	"context"
	"errors"
	"math"
	"slices"
)

// ErrFull reports that a Store has reached its size.
var ErrFull = errors.New("the disjoint products do not fit in memory")

// A Set is a union of boxes in one Store. Equal unions are equal Sets.
type Set int32

// The Sets that every Store has.
const (
	Empty Set = iota
	All
)

const (
	firstSlots = 1 << 8
	// pollEvery unions take well under a millisecond.
	pollEvery = 1 << 12
	golden    = 0x9e3779b97f4a7c15
)

// A Store holds Sets over fixed variables. It serves one goroutine at a time.
//
// A call that fills it, or whose context ends, fails, and the Sets made before
// stay good.
type Store struct {
	widths []int32
	// A Set indexes words, where its first variable is followed by the Set that
	// remains in each state of that variable.
	words    []Set
	maxWords int
	splits   int
	slots    []Set   // open addressing, to find a split by its content
	recent   []union // forgetful, which costs time and never correctness
	stack    []Set

	ctx   context.Context // of the call in progress: the recursion is too hot to carry it
	steps int
	err   error
}

type union struct{ a, b, result Set }

// NewStore returns a Store in which variable i has states 0 to widths[i]−1. The
// order of the variables decides the size of the Sets. It takes about maxBytes at most.
func NewStore(widths []int32, maxBytes int) *Store {
	const noVariable = math.MaxInt32
	return &Store{
		widths: widths,
		words:  []Set{Empty: noVariable, All: noVariable},
		// The two tables take up to four times as much as the words.
		maxWords: min(maxBytes/20, math.MaxInt32/2),
		slots:    make([]Set, firstSlots),
		recent:   make([]union, firstSlots),
	}
}

// Bytes returns the memory that the Store takes.
func (s *Store) Bytes() int { return 4*cap(s.words) + 4*len(s.slots) + 12*len(s.recent) }

func (s *Store) begin(ctx context.Context) { s.ctx, s.err = ctx, ctx.Err() }

func (s *Store) end(result Set) (Set, error) {
	s.ctx = nil
	if s.err != nil {
		return Empty, s.err
	}
	return result, nil
}

func (s *Store) poll() {
	if s.steps++; s.steps%pollEvery == 0 && s.err == nil {
		s.err = s.ctx.Err()
	}
}

func (s *Store) union(a, b Set) Set {
	if a > b {
		a, b = b, a
	}
	switch a {
	case Empty, b:
		return b
	case All:
		return All
	}
	return s.merge(a, b)
}

func (s *Store) merge(a, b Set) Set {
	hash := int((uint64(a)<<32 | uint64(b)) * golden >> 33)
	if known := s.recent[hash&(len(s.recent)-1)]; known.a == a && known.b == b {
		return known.result
	}
	if s.poll(); s.err != nil {
		return Empty
	}

	variable := min(s.words[a], s.words[b])
	splitsA, splitsB := s.words[a] == variable, s.words[b] == variable
	base := len(s.stack)
	var lastA, lastB, rest Set
	isA, isB := true, true
	for state := range Set(s.widths[variable]) {
		restA, restB := a, b
		if splitsA {
			restA = s.words[a+1+state]
		}
		if splitsB {
			restB = s.words[b+1+state]
		}
		if restA != lastA || restB != lastB {
			lastA, lastB, rest = restA, restB, s.union(restA, restB)
		}
		s.stack, isA, isB = append(s.stack, rest), isA && rest == restA, isB && rest == restB
	}
	// One side often holds the other, which spares the search for an equal split.
	result := a
	if isB {
		result = b
	} else if !isA {
		result = s.split(variable, s.stack[base:])
	}
	s.stack = s.stack[:base]
	if s.err == nil {
		s.recent[hash&(len(s.recent)-1)] = union{a, b, result}
	}
	return result
}

// split returns the Set that is rests[state] in each state of a variable.
func (s *Store) split(variable Set, rests []Set) Set {
	// Each rest holds the next, so the ends tell whether the variable matters.
	if rests[0] == rests[len(rests)-1] || s.err != nil {
		return rests[0]
	}
	slot := s.find(variable, rests)
	if *slot != Empty {
		return *slot
	}
	if len(s.words)+len(rests) >= s.maxWords {
		s.err = ErrFull
		return Empty
	}
	set := Set(len(s.words))
	*slot = set
	s.words = append(append(s.words, variable), rests...)
	if s.splits++; 2*s.splits > len(s.slots) {
		s.grow()
	}
	return set
}

func (s *Store) find(variable Set, rests []Set) *Set {
	hash := uint64(variable)
	for _, rest := range rests {
		hash = (hash<<21 | hash>>43 ^ uint64(rest)) * golden
	}
	for at := int(hash >> 33); ; at++ {
		slot := &s.slots[at&(len(s.slots)-1)]
		if *slot == Empty || s.words[*slot] == variable && slices.Equal(s.rests(*slot), rests) {
			return slot
		}
	}
}

func (s *Store) rests(set Set) []Set {
	return s.words[set+1:][:s.widths[s.words[set]]]
}

func (s *Store) grow() {
	s.slots = make([]Set, 2*len(s.slots))
	s.recent = make([]union, len(s.slots))
	for set := All + 1; int(set) < len(s.words); set += 1 + Set(s.widths[s.words[set]]) {
		*s.find(s.words[set], s.rests(set)) = set
	}
}

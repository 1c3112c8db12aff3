// Package boundary finds the (d,b)-MCs of a network and keeps them current.
package boundary

import (
	"context"
	"errors"

	"reliabilityd/internal/network"
)

// A Cache holds what the Trackers of one process share. It is safe for concurrent use.
type Cache struct{}

// NewCache returns an empty Cache.
func NewCache() *Cache { return &Cache{} }

// A Tracker keeps one monitor's boundary current. It serves one goroutine at a time.
type Tracker struct{}

// NewTracker returns a Tracker that gives up past limit cuts or points. A limit
// of 0 turns it off. The Cache may be nil.
func NewTracker(_ int, _ *Cache) *Tracker { return &Tracker{} }

// Update returns the boundary of p. A deadline that passes gives OverLimit, and
// cancellation gives the context's error.
func (t *Tracker) Update(ctx context.Context, _ network.Problem) (Summary, error) {
	return Summary{Status: Off, Reason: "not built yet"}, ctx.Err()
}

// Options direct Enumerate.
type Options struct {
	// Limit bounds the numbers of cuts and of points; 0 is no bound. Past it the
	// status is OverLimit, and Point has not been called.
	Limit int
	// Point, if set, receives each (d,b)-MC as a capacity for each arc. The slice
	// is reused and must not be changed. An error stops the enumeration and is returned.
	Point func(capacities []int64) error
	// Progress, if set, is called often, on the caller's goroutine.
	Progress func(Progress)
}

// Progress says how far an enumeration has come.
type Progress struct {
	// Cuts grows while the cuts are being listed, and CutsDone after that.
	Cuts, CutsDone, Points int
}

// Enumerate streams the (d,b)-MCs of p without keeping them. The Summary has no
// R or PI. An ended context gives its error, for a deadline too.
func Enumerate(_ context.Context, _ network.Problem, _ Options) (Summary, error) {
	return Summary{}, errors.ErrUnsupported
}

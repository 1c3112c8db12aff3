package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"reliabilityd/internal/network"
	"reliabilityd/internal/solver/diagram"
	"reliabilityd/internal/solver/sample"
)

// Effort is counted, not timed, so that a problem that finishes gets the same
// answer on every machine. A unit of compiling or sampling takes some 5 ns, and
// one of pricing 1 ns.
const (
	// glanceWork is spent on a complete diagram before anything else, and
	// promptWork once there are bounds to fall back on. A long, narrow network
	// gets glanceLinkWork for each link instead, if that is more.
	glanceWork     = 1 << 26
	glanceLinkWork = 1 << 14
	promptWork     = 5 << 26
	// firstEdges is the size of a level of the first partial diagram.
	firstEdges = 1 << 14

	quickPricing  = 1 << 26
	promptPricing = 1 << 31
	// leastSampling is drawn even when there is no time.
	leastSampling = 1 << 21
	// maxSampling ends sampling that no deadline does.
	maxSampling = 1 << 40

	// tellingWidth is ±5% of the shortfall. Proven bounds this narrow are
	// preferred to any estimate.
	tellingWidth = 0.1
)

// An attempt is one long computation: it improves a model, and its bounds,
// until they are good enough or the context ends.
type attempt struct {
	*evaluator
	ctx    context.Context
	engine *Engine
	// kept is where the engine keeps the model.
	kept *atomic.Pointer[model]
	// forRanking asks for a model in which every arc can fail and be repaired.
	forRanking bool
	maySample  bool

	model   *model
	bounds  bounds
	samples *sample.Sampler

	// The next round of each kind.
	edges    int
	floor    float64
	pricing  int64
	sampling int64
	// widest is set once larger partial diagrams are no use.
	widest bool
}

func (e *Engine) newAttempt(ctx context.Context) *attempt {
	ev, reused := e.spare.Get().(*evaluator)
	if !reused {
		ev = new(evaluator)
	}
	return &attempt{evaluator: ev, ctx: ctx, engine: e, kept: &e.model, edges: firstEdges, pricing: quickPricing}
}

func (a *attempt) release() { a.engine.spare.Put(a.evaluator) }

// run leaves in a.model and a.bounds the best that it reached.
func (a *attempt) run() error {
	a.prepare()
	if a.engine.settings.Tolerance == 0 {
		return a.insistOnExact()
	}
	if !a.model.tooLarge {
		_ = a.tryComplete(max(glanceWork, glanceLinkWork*int64(len(a.model.graph.Links)))) // the rounds below take over
	}
	for more := true; more && a.ctx.Err() == nil && !a.goodEnough(); {
		more = a.improve()
	}
	a.tryPromptlyForExact()

	if errors.Is(a.ctx.Err(), context.Canceled) {
		return a.ctx.Err()
	}
	if a.maySample && a.samples == nil && !a.bounds.within(max(tellingWidth, a.engine.settings.Tolerance)) {
		a.draw(leastSampling)
	}
	return nil
}

// prepare starts from the engine's model if it still serves, else from a new one.
func (a *attempt) prepare() {
	old := a.kept.Load()
	if old != nil && old.shape != a.shape {
		old = nil
	}
	if old != nil && a.serves(old) {
		a.model, a.bounds = old, a.evaluate(old)
		return
	}
	// An arc that has been down once is likely to be again.
	a.model = a.newModel(a.supports(func(arc int) bool { return a.forRanking || old != nil && old.canFail(arc) }))
	a.weigh(a.model)
	a.bounds = a.evaluate(a.model)
}

// serves weighs a model, and reports whether it has all the states that are needed.
func (a *attempt) serves(m *model) bool {
	if !a.weigh(m) {
		return false
	}
	if !a.forRanking {
		return true
	}
	// Ending the outage of a node or a risk can lay bare an arc's own.
	for _, outage := range a.outages {
		if outage.Kind == network.KindArc && !m.has(outage.Index, min(outage.Limit, a.Network.Arcs[outage.Index].Capacity.Max())) {
			return false
		}
	}
	for arc := range a.limits {
		lacks := func(s network.State) bool { return !m.has(arc, s.Capacity) }
		if !m.has(arc, 0) || slices.ContainsFunc(a.Network.Arcs[arc].Capacity, lacks) {
			return false
		}
	}
	return true
}

func (a *attempt) evaluate(m *model) bounds {
	b, _ := a.bound(a.ctx, m, a.pricing, a.engine.settings.MemoryLimit) // run sees the context's end itself
	return b
}

// consider takes up a model of the same graph if it is no worse.
func (a *attempt) consider(m *model) {
	b := a.evaluate(m)
	if b.width() <= a.bounds.width() {
		a.bounds = b
	}
	if m.complete() || b.undecided <= a.bounds.undecided {
		a.adopt(m)
	}
}

// adopt hands a model to the engine at once, so that it outlives a cancellation.
func (a *attempt) adopt(m *model) {
	a.model = m
	a.kept.Store(m)
}

func (a *attempt) goodEnough() bool {
	tolerance := a.engine.settings.Tolerance
	if a.bounds.within(tolerance) {
		return true
	}
	// Samples within the tolerance do not end the search for proven bounds.
	if a.samples == nil || !a.widest {
		return false
	}
	t := a.bounds.narrowedBy(a.samples.Estimates())
	return t.within(tolerance)
}

// improve runs one round of whatever narrows the bounds most, then samples if
// they still say little. It reports false when nothing is left to try.
func (a *attempt) improve() bool {
	a.widest = a.widest || a.bounds.undecided == 0
	var work int64
	switch canPrice := a.bounds.unpriced > 0 && !a.bounds.pricedAtBest; {
	case canPrice && (a.widest || a.bounds.unpriced > a.bounds.undecided):
		a.reprice(4 * a.pricing)
		work = a.pricing / 16
	case !a.widest:
		// The nearer that bounds are to telling, the less the samples will be needed.
		work = int64(float64(a.widenDiagram()) * min(1, 4*a.bounds.undecided))
	case !a.maySample || a.bounds.within(tellingWidth) || a.sampling > maxSampling:
		return false
	default:
		work = a.sampling
	}
	if a.maySample && !a.bounds.within(max(tellingWidth, a.engine.settings.Tolerance)) {
		a.draw(work)
	}
	return true
}

func (a *attempt) reprice(work int64) {
	a.report(Bounded, 0, 0)
	a.pricing = work
	if b := a.evaluate(a.model); b.width() <= a.bounds.width() {
		a.bounds = b
	} else {
		a.bounds.pricedAtBest = b.pricedAtBest
	}
}

func (a *attempt) draw(work int64) {
	a.report(Sampled, 0, 0)
	if a.samples == nil {
		a.samples = a.sampler(a.ctx, a.engine.settings.Seed)
	}
	work = max(work, leastSampling)
	a.samples.Draw(a.ctx, work)
	a.sampling += work
}

// tryPromptlyForExact spends a second or two on turning good bounds into exact figures.
func (a *attempt) tryPromptlyForExact() {
	if a.ctx.Err() == nil && !a.model.tooLarge && !a.widest {
		if err := a.tryComplete(promptWork); err != nil && a.ctx.Err() == nil {
			a.markTooLarge()
		}
	}
	if a.ctx.Err() == nil && a.model.complete() && !a.bounds.pricedAtBest && a.pricing < promptPricing {
		a.reprice(promptPricing)
	}
}

func (a *attempt) markTooLarge() {
	marked := *a.model
	marked.tooLarge = true
	a.adopt(&marked)
}

func (a *attempt) insistOnExact() error {
	err := a.tryComplete(0)
	if err == nil && a.bounds.unpriced > 0 {
		a.reprice(math.MaxInt64 / 2)
		if err = a.ctx.Err(); err == nil {
			err = errors.New("the costs have too many distinct sums for the memory limit")
		}
	}
	switch {
	case a.bounds.method() == Exact:
		return nil
	case errors.Is(err, context.Canceled):
		return err
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("%w within the time limit: raise it, or allow a tolerance above 0", ErrNotExact)
	case errors.Is(err, diagram.ErrTooWide):
		return fmt.Errorf("%w: %w: allow a tolerance above 0", ErrNotExact, err)
	default:
		return fmt.Errorf("%w: %w: raise it, or allow a tolerance above 0", ErrNotExact, err)
	}
}

// ErrNotExact reports that a tolerance of 0 could not be met.
var ErrNotExact = errors.New("no exact answer")

func (a *attempt) report(method Method, done, total int) {
	if progress := a.engine.settings.Progress; progress != nil {
		progress(Progress{method, done, total})
	}
}

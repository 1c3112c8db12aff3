package worker

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"reliabilityd/internal/alert"
	"reliabilityd/internal/monitor"
	"reliabilityd/internal/network"
	"reliabilityd/internal/solver"
)

const (
	// repairPatience is the longest that an alert waits to name a repair.
	repairPatience = 100 * time.Millisecond
	// repairTime is the longest that the search goes on, for the status and the reminders.
	repairTime = 2 * time.Second
)

// A weighing is the search, in the background, for the repair that helps most.
type weighing struct {
	problem  network.Problem
	figures  solver.Figures
	repaired atomic.Pointer[[]solver.Figures]
	done     chan struct{}
	cancel   context.CancelFunc
}

// repairs returns what is known of the figures that each repair would bring. It
// works only while a rule is breached, and waits only if an alert is about to be sent.
func (w *Worker) repairs(ctx context.Context, rules []alert.Rule, seen alert.Observation) []solver.Figures {
	var (
		state       alert.State
		transitions []alert.Transition
	)
	if seen.Figures != nil && len(seen.Problem.Outages) > 0 {
		state, transitions = alert.Judge(w.name, rules, w.record.State, seen, time.Now())
	}
	if !slices.ContainsFunc(state.Alerts, func(a alert.Alert) bool { return a.Phase != alert.Inactive }) {
		w.stopWeighing()
		return nil
	}
	if old := w.weighing; old == nil || old.figures != *seen.Figures || !monitor.Same(old.problem, seen.Problem) {
		w.stopWeighing()
		w.weighing = w.weigh(ctx, seen.Problem, *seen.Figures)
	}
	if slices.ContainsFunc(transitions, func(t alert.Transition) bool { return t.Kind != alert.Resolved }) {
		select {
		case <-w.weighing.done:
		case <-time.After(repairPatience):
		}
	}
	if repaired := w.weighing.repaired.Load(); repaired != nil {
		return *repaired
	}
	return nil
}

func (w *Worker) weigh(ctx context.Context, p network.Problem, now solver.Figures) *weighing {
	ctx, cancel := context.WithCancel(ctx)
	search, engine := &weighing{problem: p, figures: now, done: make(chan struct{}), cancel: cancel}, w.order.Engine.Fork()
	report := func(repaired []solver.Figures) {
		search.repaired.Store(&repaired)
		w.post(func() {})
	}
	go func() {
		defer close(search.done)
		// A search that is cut short only leaves the repair unnamed.
		_, _ = w.Repairs.Run(ctx, func(ctx context.Context) {
			ctx, cancel := context.WithTimeout(ctx, repairTime)
			defer cancel()
			err := monitor.Guard(func() error { return monitor.WeighRepairs(ctx, engine, p, report) })
			if _, crashed := errors.AsType[monitor.PanicError](err); crashed {
				w.logFailure("cannot weigh the repairs", err)
			}
		})
	}()
	return search
}

func (w *Worker) stopWeighing() {
	if w.weighing != nil {
		w.weighing.cancel()
		w.weighing = nil
	}
}

package daemon

import (
	"context"
	"sync/atomic"
	"time"

	"reliabilityd/internal/board"
	"reliabilityd/internal/cluster"
	"reliabilityd/internal/config"
	"reliabilityd/internal/solver"
	"reliabilityd/internal/worker"
)

// A post is a configured monitor, whichever daemon runs it.
type post struct {
	config.Monitor
	engine   *solver.Engine
	revision uint64
	basis    string
}

// hired is a worker that was started. A monitor never has two: a successor
// waits until the last has ended.
type hired struct {
	*worker.Worker
	// retiring is for a monitor that has left the configuration.
	retiring  bool
	dismissed bool
	ended     atomic.Bool
}

func (d *daemon) self() cluster.Member { return cluster.Member{ID: d.ID, Monitors: *d.digest.Load()} }

// askStaffing may be called from any goroutine.
func (l *loop) askStaffing() {
	select {
	case l.restaff <- struct{}{}:
	default:
	}
}

// staff starts and stops workers until this daemon runs its share of the monitors.
func (l *loop) staff(ctx context.Context) {
	if l.lease == nil || l.stopping {
		return
	}
	members, self := l.lease.Members(), l.self()
	l.Board.SetHealth(func(h *board.Health) { h.Daemons = len(members) })
	// A monitor is gone only when no daemon has it any more.
	mayRetire := members.Agree(self)
	for name, h := range l.workers {
		configured := l.monitors[name] != nil
		switch {
		case h.ended.Load():
			delete(l.workers, name)
		case h.retiring && (configured || !mayRetire), !h.retiring && (!configured || !members.Prefer(self, name)):
			h.dismiss()
		}
	}
	for name := range l.monitors {
		if l.workers[name] == nil && members.Prefer(self, name) {
			l.hire(ctx, name)
		}
	}
	for name := range l.unsettled {
		if mayRetire && l.monitors[name] == nil && l.workers[name] == nil {
			delete(l.unsettled, name)
			l.hire(ctx, name)
		}
	}
}

func (h *hired) dismiss() {
	if !h.dismissed {
		h.dismissed = true
		h.Stop()
	}
}

func (l *loop) hire(ctx context.Context, name string) {
	h := &hired{Worker: worker.New(l.Shared, l.order(name)), retiring: l.monitors[name] == nil}
	l.workers[name] = h
	l.running.Go(func() {
		h.Run(ctx)
		h.ended.Store(true)
		l.askStaffing()
	})
}

// instruct sends a monitor's worker, if it has one, its newest order.
func (l *loop) instruct(name string) {
	h := l.workers[name]
	switch {
	case h == nil:
	case h.retiring == (l.monitors[name] == nil):
		h.Send(l.order(name))
	default:
		// It ends on the order that it has.
		h.dismiss()
	}
}

// refresh instructs one worker without waiting out its network's pause.
func (l *loop) refresh(name string) {
	if p, now := l.monitors[name], time.Now(); p != nil {
		if f := l.networks[p.Network]; l.silent(f, now) != f.stale {
			l.announce(f, now)
		}
	}
	l.instruct(name)
}

func (l *loop) order(name string) worker.Order {
	p := l.monitors[name]
	if p == nil {
		return worker.Order{Monitor: config.Monitor{Name: name}, Lease: l.lease}
	}
	order := worker.Order{Monitor: p.Monitor, Engine: p.engine, Revision: p.revision, Basis: p.basis, Lease: l.lease}
	order.Stale, order.Read = l.networks[p.Network].stale, l.ledger.Position().Sequence
	order.Monitor.Problem.Outages = l.ledger.Outages(p.Network)
	return order
}

// stopWorkers gives each worker its last order, and waits for them. It is called from outside the loop.
func (l *loop) stopWorkers(ctx context.Context) {
	if l.call(ctx, func() {
		l.stopping = true
		for f := range l.waiting {
			l.announce(f, time.Now())
		}
		for _, h := range l.workers {
			h.dismiss()
		}
	}) {
		l.running.Wait()
	}
}

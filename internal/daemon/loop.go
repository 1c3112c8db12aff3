package daemon

import (
	"context"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"reliabilityd/internal/board"
	"reliabilityd/internal/bus"
	"reliabilityd/internal/cluster"
	"reliabilityd/internal/ledger"
)

// tickEvery is how often the loop looks for silent feeds and feeds the watchdog.
const tickEvery = 100 * time.Millisecond

// A loop is the state that one goroutine owns. Others reach it through call.
type loop struct {
	*daemon
	ledger   *ledger.Ledger
	networks map[string]*feed
	monitors map[string]*post
	// unsaved says that the ledger has changed since the last checkpoint.
	unsaved bool
	backlog uint64
	// waiting holds the networks whose monitors have news coming, and flush fires when the first is due.
	waiting map[*feed]bool
	flush   *time.Timer

	// lease is nil between sessions.
	lease   *cluster.Lease
	workers map[string]*hired
	running sync.WaitGroup
	// unsettled names the stored monitors, configured or not, that have alerts.
	unsettled map[string]bool
	draining  bool
	stopping  bool

	systemd     notifier
	rejectedLog *rate.Limiter
	lateLog     *rate.Limiter

	// events is unbuffered, so that a message that was sent has been applied before any later call.
	events chan bus.Stored
	calls  chan func()
	// restaff asks for the workers to be matched with the monitors and the members.
	restaff chan struct{}
}

func newLoop(d *daemon, l *ledger.Ledger) *loop {
	return &loop{
		daemon: d, ledger: l, waiting: map[*feed]bool{}, flush: time.NewTimer(time.Hour),
		workers: map[string]*hired{}, unsettled: map[string]bool{},
		systemd: newNotifier(d.Log), rejectedLog: rate.NewLimiter(1, 20), lateLog: rate.NewLimiter(0.1, 10),
		events: make(chan bus.Stored), calls: make(chan func()), restaff: make(chan struct{}, 1),
	}
}

func (l *loop) run(ctx context.Context) {
	defer l.running.Wait()
	tick := time.NewTicker(tickEvery)
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case msg := <-l.events:
			l.take(msg)
		case call := <-l.calls:
			call()
		case <-l.restaff:
			l.staff(ctx)
		case <-l.flush.C:
			l.dispatch(time.Now())
		case <-tick.C:
			l.findSilence(time.Now())
			l.systemd.alive(time.Now())
		}
	}
}

// call runs f in the loop and waits for it. It reports false if the context ended first.
func (l *loop) call(ctx context.Context, f func()) bool {
	done := make(chan struct{})
	select {
	case l.calls <- func() { f(); close(done) }:
		<-done
		return true
	case <-ctx.Done():
		return false
	}
}

// resume lets the workers speak under a new lease.
func (l *loop) resume(lease *cluster.Lease) {
	if l.draining {
		return
	}
	l.lease, l.unsaved = lease, true
	for _, f := range l.networks {
		l.announce(f, time.Now())
	}
	for name := range l.workers {
		l.instruct(name)
	}
	l.askStaffing()
	l.Board.SetHealth(func(h *board.Health) {
		h.Ready, h.Restored, h.NotReady, h.Daemons = true, true, "", len(lease.Members())
	})
	l.Log.Info("ready", "nats", l.url, "daemons", len(lease.Members()))
	first := !l.systemd.started
	l.systemd.ready()
	if first && l.options.Ready != nil {
		l.options.Ready(l.url)
	}
}

// suspend silences the workers, and says why.
func (l *loop) suspend(reason error) {
	if l.lease != nil {
		l.lease = nil
		for name := range l.workers {
			l.instruct(name)
		}
	}
	if l.draining || l.Board.Health().NotReady == reason.Error() {
		return
	}
	l.Board.SetHealth(func(h *board.Health) { h.Ready, h.NotReady = false, reason.Error() })
	l.Log.Warn("not ready", "reason", reason)
	l.systemd.notReady(reason)
}

func (l *loop) beginDrain() {
	l.draining = true
	l.Board.SetHealth(func(h *board.Health) { h.Ready, h.NotReady = false, "stopping" })
	l.systemd.stopping()
}

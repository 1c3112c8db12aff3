package daemon

import (
	"encoding/json"
	"time"

	"reliabilityd/internal/board"
	"reliabilityd/internal/bus"
	"reliabilityd/internal/config"
	"reliabilityd/internal/ledger"
	"reliabilityd/internal/message"
)

// Bursts coalesce because a worker reads only its newest order. These pauses
// between a network's orders also keep a burst from flooding subscribers, or
// from taking the cores that reading it needs.
const (
	pausePerMonitor = 250 * time.Microsecond
	pauseInBacklog  = 50 * time.Millisecond
	// noPauseUnder spares a few monitors any delay.
	noPauseUnder = time.Millisecond
)

// A feed is a configured network, as its monitors were last told of it.
type feed struct {
	config.Network
	monitors  []string
	stale     bool
	announced time.Time
}

// take applies one message from the stream of events.
func (l *loop) take(msg bus.Stored) {
	now := time.Now()
	l.skipTo(msg.Sequence)
	l.backlog = msg.Behind
	if msg.Sequence <= l.ledger.Position().Sequence {
		// A peer's checkpoint has covered it.
		l.Board.SetHealth(func(h *board.Health) { h.Backlog = msg.Behind })
		return
	}
	outcome := l.ledger.Apply(ledger.Message{Subject: msg.Subject, Data: msg.Data, Sequence: msg.Sequence, Time: msg.Time})
	l.unsaved = true
	for _, change := range outcome.Changes {
		l.waiting[l.networks[change.Network]] = true
	}
	for _, name := range outcome.Heard {
		f := l.networks[name]
		if f.stale {
			l.waiting[f] = true
		}
		if l.backlog == 0 {
			l.Board.SetNetwork(l.describe(f))
		}
	}
	l.dispatch(now)

	verdict := message.Verdict{Sequence: msg.Sequence, Outcome: message.Applied}
	if outcome.Late > 0 {
		verdict.Outcome = message.Late
	}
	if late := outcome.Contrary; late != nil && l.lateLog.Allow() {
		l.Log.Warn("a change was ignored as late; if it is new, check the sender's clock",
			"network", late.Network, "seq", msg.Sequence, "of", late.Subject, "dated", late.Time, "last", late.Last)
	}
	for _, refusal := range outcome.Refusals {
		rejection := message.NewRejection(refusal.Network, msg.Sequence, now, msg.Data, refusal.Err)
		verdict.Outcome, verdict.Error = message.Rejected, rejection.Error
		l.reject(rejection)
	}
	l.Board.Judged(verdict, max(0, now.Sub(msg.Time)), msg.Behind)
}

// skipTo reports any messages before the next that will never be read.
func (l *loop) skipTo(next uint64) {
	count := l.ledger.SkipTo(next)
	if count == 0 {
		return
	}
	l.unsaved = true
	l.Board.SetHealth(func(h *board.Health) { h.LostEvents += count })
	if l.rejectedLog.Allow() {
		l.Log.Error("the stream dropped events before they were read, so outages may be wrong: send the state of every link again", "lost", count)
	}
}

// reject tells the sender. Every daemon refuses the same message, and one of them speaks.
func (l *loop) reject(r message.Rejection) {
	if f := l.networks[r.Network]; f != nil && l.backlog == 0 {
		l.Board.SetNetwork(l.describe(f))
	}
	if l.rejectedLog.Allow() {
		l.Log.Warn("event rejected", "network", r.Network, "seq", r.Sequence, "error", r.Error)
	}
	if l.lease != nil && !l.lease.Members().Prefer(l.self(), r.Network) {
		return
	}
	data, err := json.Marshal(r)
	if err == nil {
		err = l.Bus.Conn.Publish(l.Bus.Prefix.Rejections(r.Network), data)
	}
	if err != nil {
		l.Log.Debug("cannot publish a rejection", "error", err)
	}
}

// merge takes in stored outages.
func (l *loop) merge(snapshot ledger.Snapshot) {
	for _, name := range l.ledger.Merge(snapshot) {
		l.waiting[l.networks[name]] = true
	}
	l.Board.SetHealth(func(h *board.Health) { h.Sequence = l.ledger.Position().Sequence })
	l.dispatch(time.Now())
}

// dispatch announces the waiting networks whose pause is over.
func (l *loop) dispatch(now time.Time) {
	var soonest time.Duration
	for f := range l.waiting {
		pause := time.Duration(len(f.monitors)) * pausePerMonitor
		if l.backlog > 0 {
			pause = max(pause, pauseInBacklog)
		}
		if left := pause - now.Sub(f.announced); left <= 0 || pause < noPauseUnder {
			l.announce(f, now)
		} else if soonest == 0 || left < soonest {
			soonest = left
		}
	}
	if soonest > 0 {
		l.flush.Reset(soonest)
	}
}

// announce tells a network's workers, and the board, how it stands.
func (l *loop) announce(f *feed, now time.Time) {
	delete(l.waiting, f)
	f.announced, f.stale = now, l.silent(f, now)
	l.Board.SetNetwork(l.describe(f))
	for _, name := range f.monitors {
		l.instruct(name)
	}
}

func (l *loop) silent(f *feed, now time.Time) bool {
	return f.StaleAfter > 0 && now.Sub(l.ledger.SilentSince(f.Name)) >= f.StaleAfter
}

// findSilence also brings the board's counts up to date during a backlog.
func (l *loop) findSilence(now time.Time) {
	for _, f := range l.networks {
		if l.silent(f, now) != f.stale {
			l.announce(f, now)
		} else {
			l.Board.SetNetwork(l.describe(f))
		}
	}
}

func (l *loop) describe(f *feed) board.Network {
	outages, counts := l.ledger.Outages(f.Name), l.ledger.Counts(f.Name)
	return board.Network{Network: f.Network, Outages: outages, Status: message.NetworkStatus{
		Name: f.Name, Arcs: len(f.Topology.Arcs), Outages: len(outages), LastHeard: l.ledger.Heard(f.Name).UTC(), Stale: f.stale,
		Accepted: counts.Accepted, Rejected: counts.Rejected, Late: counts.Late, Unmonitored: counts.Unmonitored,
	}}
}

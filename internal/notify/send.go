package notify

import (
	"context"
	"slices"
	"time"

	"reliabilityd/internal/config"
	"reliabilityd/internal/message"
)

const (
	// resendSize is how many alerts one request resends, as in Prometheus.
	resendSize = 64
	// longestPause spaces the requests to a receiver that is down, however many rules wait for it.
	longestPause = 5 * time.Second
	// complainEvery is how often the log repeats a failure that goes on.
	complainEvery = 10 * time.Minute
)

// pacing says when a courier may next make a request.
type pacing struct {
	// failures counts the requests that have failed in a row.
	failures    int
	pausedUntil time.Time
	resendAt    time.Time
	// resendFailed says that the last resend did not get through.
	resendFailed bool
	complained   time.Time
}

// send sends the head of a thread's queue, and reports whether the receiver took it.
func (c *courier) send(ctx context.Context, t *thread) bool {
	p := t.next()
	if len(t.Queue) == 1 {
		p.alert = c.freshen(p.alert)
	}
	f := c.endpoint.deliver(ctx, p)
	switch status := &c.record.Status; {
	case f == nil:
		t.taken()
		status.Delivered, status.LastDelivered, c.failures, c.unsaved = status.Delivered+1, time.Now().UTC(), 0, true
		c.log.Debug("delivered", "id", p.alert.ID, "state", p.alert.State)
	case ctx.Err() == nil:
		if c.fail(f); t.failed(f.kind, time.Now()) {
			status.Dropped++
			c.log.Error("giving up an alert that the receiver refuses", "id", p.alert.ID, "state", p.alert.State, "error", f.reason)
		}
	}
	return f == nil
}

// resend tells an Alertmanager, when it is time, that the alerts it has open still fire.
func (c *courier) resend(ctx context.Context) {
	now := time.Now()
	if c.endpoint.Type != config.Alertmanager || now.Before(c.resendAt) || now.Before(c.pausedUntil) {
		return
	}
	c.resendAt, c.resendFailed = now.Add(c.endpoint.Resend), false
	for batch := range slices.Chunk(c.record.shown(), resendSize) {
		var alerts []postableAlert
		for _, a := range batch {
			alerts = append(alerts, postable(parcel{alert: c.freshen(a)}, time.Now().Add(holdFor*c.endpoint.Resend))...)
		}
		if f := c.endpoint.postAlerts(ctx, alerts); f != nil {
			if c.resendAt, c.resendFailed = now, true; ctx.Err() == nil {
				c.fail(f)
			}
			return
		}
		c.failures = 0
	}
}

// freshen gives a firing alert the figures that it has now, and leaves its identity alone.
func (c *courier) freshen(a message.Alert) message.Alert {
	m, _ := c.board.Monitor(a.Monitor)
	for _, current := range m.Active() {
		if a.State == message.Firing && current.ID == a.ID && current.Time.After(a.Time) {
			a.Time, a.Value, a.Threshold, a.Summary, a.Undecided = current.Time, current.Value, current.Threshold, current.Summary, current.Undecided
			a.Outages, a.OutagesOmitted, a.Repair = current.Outages, current.OutagesOmitted, current.Repair
		}
	}
	return a
}

// fail counts a failed request, and pauses the next.
func (c *courier) fail(f *fault) {
	now, status := time.Now(), &c.record.Status
	since, last := now, status.Failure
	if last != nil {
		since = last.Since
	}
	if last == nil || last.Error != f.reason || now.Sub(c.complained) > complainEvery {
		c.complained = now
		c.log.Error("delivery failed; trying again", "error", f.reason, "temporary", f.kind == temporary)
	}
	status.Failed, status.Failure, c.unsaved = status.Failed+1, f.describe(since), true
	if f.kind != refused {
		c.pausedUntil = now.Add(max(backoff(c.failures, longestPause), f.wait))
		c.failures++
	}
}

// review clears the failure once nothing is undelivered because of it, and reports the status.
func (c *courier) review() {
	// After a start nothing has failed yet, and nothing is known to work.
	untried := c.record.Status.Failure != nil && c.record.queued() > 0 && c.record.Status.LastDelivered.Before(c.record.Status.Failure.Since)
	if c.record.Status.Failure != nil && !c.resendFailed && !c.record.failing() && !untried {
		c.log.Info("no alert is held up any more")
		c.record.Status.Failure, c.unsaved = nil, true
	}
	c.report()
}

func (c *courier) report() {
	c.record.Status.Waiting = c.record.queued() + int(c.unread)
	c.board.SetReceiver(c.record.Status)
}

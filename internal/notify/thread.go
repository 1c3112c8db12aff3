package notify

import (
	"maps"
	"slices"
	"time"

	"reliabilityd/internal/message"
)

const (
	firstRetry = time.Second
	lastRetry  = time.Minute
	// maxRefusals is how often a message is offered to a receiver that calls it bad.
	maxRefusals = 3
)

// A thread is what one receiver is owed of one rule of one monitor. Its messages
// go out in order, even from one incident to the next, because Alertmanager
// gives those the same identity. Its methods are pure.
type thread struct {
	// Latest is the newest message that was heard.
	Latest message.Alert `json:"latest"`
	// Held says that Latest fires, and is kept back until no silence covers it.
	Held bool `json:"held,omitempty"`
	// Queue holds what is yet to be sent, oldest first.
	Queue []message.Alert `json:"queue,omitempty"`
	// Offered lists the labels under which the receiver may have the incident
	// open. They are stored before a request, whose answer a crash could lose.
	Offered []labels `json:"offered,omitempty"`
	// Shown is the last firing message that the receiver took, until it takes the resolution.
	Shown *message.Alert `json:"shown,omitempty"`

	// These are not stored, so a new start tries at once.
	failures, refusals int
	retryAt            time.Time
}

// hear queues a message, unless it is no news.
func (t *thread) hear(a message.Alert) {
	same, firing := a.ID == t.Latest.ID, t.Latest.State == message.Firing
	if same && (a.Notice <= t.Latest.Notice || !firing) || !same && a.State != message.Firing {
		return
	}
	if !same && firing {
		t.hear(presumedResolution(t.Latest, a.Time))
	}
	// A receiver that was away needs only the last of a run of reminders.
	if last := len(t.Queue) - 1; a.Reminder && same && last >= 0 && t.Queue[last].Reminder {
		t.Queue = t.Queue[:last]
	}
	t.Latest, t.Held, t.Queue = a, false, append(t.Queue, a)
}

// recall takes a message from before the receiver was added. Of an incident
// that the receiver knows nothing of, all that matters is whether it still fires.
func (t *thread) recall(a message.Alert) {
	open := len(t.Offered) > 0
	if len(t.Queue) > 0 {
		open = t.Queue[len(t.Queue)-1].State == message.Firing
	}
	if open {
		t.hear(a)
	} else {
		t.Latest, t.Held = a, a.State == message.Firing
	}
}

// presumedResolution closes an incident whose own resolution was lost with the stream.
func presumedResolution(a message.Alert, now time.Time) message.Alert {
	a.State, a.Notice, a.Time, a.Reminder, a.SilencedBy, a.Repair = message.Resolved, a.Notice+1, now.UTC(), false, "", nil
	a.Summary = a.Monitor + ": " + a.Name + " no longer fires. Its figures are from before that."
	return a
}

// settle applies the silences, so that the head of the queue is fit to send.
// It reports whether it changed anything.
func (t *thread) settle(silences message.Silences, now time.Time) (changed bool) {
	for len(t.Queue) > 0 {
		head := t.Queue[0]
		silenced := head.State == message.Firing && (head.SilencedBy != "" || silences.Covering(head, now) != "")
		if unknown := head.State == message.Resolved && len(t.Offered) == 0; !silenced && !unknown {
			return changed
		}
		t.pop()
		t.Held, changed = t.Held || len(t.Queue) == 0 && t.Latest.State == message.Firing, true
	}
	if t.Held && silences.Covering(t.Latest, now) == "" {
		t.Latest.SilencedBy = ""
		t.Held, t.Queue, changed = false, []message.Alert{t.Latest}, true
	}
	return changed
}

// offer notes that the head of the queue is about to be sent, and reports whether that must be stored.
func (t *thread) offer() bool {
	head := t.Queue[0]
	own := labelsOf(head)
	if head.State != message.Firing || slices.ContainsFunc(t.Offered, own.equal) {
		return false
	}
	t.Offered = append(t.Offered, own)
	return true
}

// next returns the head of the queue, as it is to be sent.
func (t *thread) next() parcel {
	p := parcel{alert: t.Queue[0], closes: slices.Clone(t.Offered)}
	if p.alert.State == message.Firing {
		p.closes = slices.DeleteFunc(p.closes, labelsOf(p.alert).equal)
		// The first that a receiver hears of an incident is no reminder to it.
		p.alert.Reminder = p.alert.Reminder && t.Shown != nil
	}
	return p
}

// taken notes that the receiver has the head of the queue.
func (t *thread) taken() {
	head := t.pop()
	if t.Shown, t.Offered = nil, nil; head.State == message.Firing {
		t.Shown, t.Offered = &head, []labels{labelsOf(head)}
	}
}

// failed puts off the next try, and reports whether the message was given up
// instead. An alert that still fires is never given up.
func (t *thread) failed(kind faultKind, now time.Time) (dropped bool) {
	t.retryAt = now.Add(backoff(t.failures, lastRetry))
	if t.failures++; kind == refused {
		t.refusals++
	}
	if stillFires := len(t.Queue) == 1 && t.Queue[0].State == message.Firing; t.refusals < maxRefusals || stillFires {
		return false
	}
	if t.pop().State == message.Resolved {
		t.Shown, t.Offered = nil, nil
	}
	return true
}

func (t *thread) pop() message.Alert {
	head := t.Queue[0]
	t.Queue = t.Queue[1:]
	t.forgive()
	return head
}

// forgive forgets the failures, so that the next try comes at once.
func (t *thread) forgive() { t.failures, t.refusals, t.retryAt = 0, 0, time.Time{} }

// done reports whether nothing need be remembered.
func (t *thread) done() bool { return t.Latest.State != message.Firing && len(t.Queue) == 0 }

// backoff doubles with each earlier failure, up to a limit.
func backoff(failures int, limit time.Duration) time.Duration {
	return min(firstRetry<<min(failures, 10), limit)
}

// A parcel is one message on its way.
type parcel struct {
	alert message.Alert
	// closes lists the labels under which the incident is to be open no more.
	closes []labels
}

// labels are an alert's identity in Alertmanager.
type labels map[string]string

func (l labels) equal(other labels) bool { return maps.Equal(l, other) }

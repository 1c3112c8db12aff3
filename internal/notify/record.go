package notify

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"reliabilityd/internal/bus"
	"reliabilityd/internal/message"
)

const keyPrefix = "receiver."

func recordKey(receiver string) string { return keyPrefix + bus.KeyToken(receiver) }

// IsRecordKey reports whether a key of the stored state is for [Service.Observe].
func IsRecordKey(key string) bool { return strings.HasPrefix(key, keyPrefix) }

// A record is all that is stored of one receiver. The place in the stream of
// alerts and what was taken from it change in one write, so a crash loses nothing.
type record struct {
	summary
	// Cursor is the last message taken from the stream, and CursorTime when it was stored.
	Cursor     uint64    `json:"cursor"`
	CursorTime time.Time `json:"cursor_time,omitzero"`
	// Threads go by threadKey.
	Threads map[string]*thread `json:"threads,omitempty"`
}

// A summary is the part of a record that other daemons read.
type summary struct {
	// Owner delivers for as long as it holds the lease of Term. Every write is a
	// compare-and-swap, so a former owner fails at its first.
	Owner string `json:"owner,omitempty"`
	Term  string `json:"term,omitempty"`
	// Removed is when the receiver was found to have left the configuration.
	Removed time.Time              `json:"removed,omitzero"`
	Status  message.ReceiverStatus `json:"status"`
}

func threadKey(a message.Alert) string { return a.Monitor + "/" + a.Name }

// thread returns an alert's thread, which may be new.
func (r *record) thread(a message.Alert) *thread {
	key := threadKey(a)
	if r.Threads[key] == nil {
		if r.Threads == nil {
			r.Threads = map[string]*thread{}
		}
		r.Threads[key] = &thread{}
	}
	return r.Threads[key]
}

// settle applies the silences and forgets what is done. It reports whether it changed anything.
func (r *record) settle(silences message.Silences, now time.Time) (changed bool) {
	for _, t := range r.Threads {
		changed = t.settle(silences, now) || changed
	}
	maps.DeleteFunc(r.Threads, func(_ string, t *thread) bool { return t.done() })
	return changed
}

// due returns the threads that have something to send now. Those that have not
// failed come first, so that one bad message holds up no other rule's.
func (r *record) due(now time.Time) (due []*thread) {
	for _, t := range r.Threads {
		if len(t.Queue) > 0 && !now.Before(t.retryAt) {
			due = append(due, t)
		}
	}
	slices.SortFunc(due, func(a, b *thread) int {
		return cmp.Or(a.retryAt.Compare(b.retryAt), a.Queue[0].Time.Compare(b.Queue[0].Time))
	})
	return due
}

// shown returns the alerts that the receiver has open.
func (r *record) shown() (alerts []message.Alert) {
	for _, t := range r.Threads {
		if t.Shown != nil && (len(t.Queue) == 0 || t.Queue[0].State == message.Firing) {
			alerts = append(alerts, *t.Shown)
		}
	}
	return alerts
}

func (r *record) queued() (count int) {
	for _, t := range r.Threads {
		count += len(t.Queue)
	}
	return count
}

// failing reports whether some message waits for another try.
func (r *record) failing() bool {
	for _, t := range r.Threads {
		if t.failures > 0 {
			return true
		}
	}
	return false
}

// Package ledger folds the stream of events and telemetry into each network's
// outages. It is pure: times come with the messages.
//
// It remembers elements by name, so that outages outlive any edit of a
// topology, even one that drops an arc for a while.
package ledger

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"reliabilityd/internal/config"
	"reliabilityd/internal/message"
	"reliabilityd/internal/network"
	"reliabilityd/internal/suggest"
	"reliabilityd/internal/telemetry"
)

// A Message is one from the stream of events.
type Message struct {
	Subject  string
	Data     []byte
	Sequence uint64
	// Time is when the server stored it.
	Time time.Time
}

// An Outcome says what became of a Message. Telemetry may concern several networks.
type Outcome struct {
	// Heard names the networks that accepted it.
	Heard    []string
	Changes  []Change
	Refusals []Refusal
	// Late counts the events in it that were older than their element's last.
	Late int
	// Contrary is the last of those that would have changed something, if any would.
	Contrary *LateEvent
}

// A LateEvent was ignored. If there are many, the sender's clock is probably slow.
type LateEvent struct {
	Network string
	// Subject is the element or the port.
	Subject    string
	Time, Last time.Time
}

// A Change is a new limit on an element, or the first news of it.
type Change struct {
	Network string
	Element network.Element
	// Limit means nothing unless Limited.
	Limit   int64
	Limited bool
	Time    time.Time
}

// A Refusal is why a network took nothing from a message.
type Refusal struct {
	Network string
	Err     error
}

// Counts add up what a network has heard since the Ledger was made.
type Counts struct {
	// Accepted and Rejected count messages; Late and Unmonitored, events and readings.
	Accepted, Rejected, Late, Unmonitored uint64
}

// A Ledger holds the last word on every element of every network.
type Ledger struct {
	// eventPrefix is the subject of events, up to the network's name.
	eventPrefix string
	position    Position
	// books has the configured networks, and any others that were stored.
	books map[string]*book
	names []string
	feeds []feed
}

// A feed is a telemetry subject, perhaps with wildcards, of one network.
type feed struct {
	pattern []string
	book    *book
}

// New returns a ledger that has heard nothing.
func New(prefix message.Prefix) *Ledger {
	return &Ledger{eventPrefix: prefix.Events(""), books: map[string]*book{}}
}

// Configure replaces the networks. The silence of a new one starts now.
func (l *Ledger) Configure(networks []config.Network, now time.Time) {
	before := l.names
	l.names, l.feeds = nil, nil
	for _, n := range networks {
		b := l.book(n.Name)
		b.bind(n.Topology)
		if b.watched.IsZero() {
			b.watched = now
		}
		l.names = append(l.names, n.Name)
		for _, subject := range n.Telemetry {
			l.feeds = append(l.feeds, feed{strings.Split(subject, "."), b})
		}
	}
	for _, name := range before {
		if !slices.Contains(l.names, name) {
			l.books[name].bind(nil)
		}
	}
}

func (l *Ledger) book(name string) *book {
	if l.books[name] == nil {
		l.books[name] = newBook(name)
	}
	return l.books[name]
}

// Apply takes in the next message, whole or not at all. It ignores one that it has seen.
func (l *Ledger) Apply(msg Message) Outcome {
	var outcome Outcome
	if msg.Sequence <= l.position.Sequence {
		return outcome
	}
	l.position.Sequence, l.position.Time = msg.Sequence, msg.Time

	name, isEvent := strings.CutPrefix(msg.Subject, l.eventPrefix)
	if !isEvent {
		l.applyTelemetry(msg, &outcome)
	} else if b := l.books[name]; b != nil && b.topology != nil {
		b.settle(msg, &outcome, b.applyEvents(msg, &outcome))
	} else {
		outcome.Refusals = []Refusal{{name, l.unknownNetwork(name)}}
	}
	return outcome
}

func (l *Ledger) unknownNetwork(name string) error {
	if meant, ok := suggest.Closest(name, l.names); ok {
		return fmt.Errorf("there is no network %.100q: did you mean %q?", name, meant)
	}
	return fmt.Errorf("there is no network %.100q: end the subject with a name from the configuration's networks", name)
}

func (l *Ledger) applyTelemetry(msg Message, outcome *Outcome) {
	var books []*book
	tokens := strings.Split(msg.Subject, ".")
	for _, f := range l.feeds {
		if matches(f.pattern, tokens) && !slices.Contains(books, f.book) {
			books = append(books, f.book)
		}
	}
	if len(books) == 0 {
		return
	}
	var readings []telemetry.Reading
	err := checkSize(msg.Data)
	if err == nil {
		readings, err = telemetry.Parse(msg.Data)
	}
	for _, b := range books {
		if err == nil {
			b.applyReadings(msg, readings, outcome)
		}
		b.settle(msg, outcome, err)
	}
}

func matches(pattern, tokens []string) bool {
	for i, token := range tokens {
		switch {
		case i == len(pattern):
			return false
		case pattern[i] == ">":
			return true
		case pattern[i] != "*" && pattern[i] != token:
			return false
		}
	}
	return len(pattern) == len(tokens)
}

// Outages returns a configured network's outages, arcs first and by index. The
// slice is never changed afterwards, and the caller must not change it either.
func (l *Ledger) Outages(name string) []network.Outage { return l.books[name].outages() }

// Heard returns when a configured network last accepted a message, if ever.
func (l *Ledger) Heard(name string) time.Time { return l.books[name].heard }

// SilentSince is Heard, or for a network that has heard nothing, when the watch on it began.
func (l *Ledger) SilentSince(name string) time.Time {
	b := l.books[name]
	if b.heard.IsZero() {
		return b.watched
	}
	return b.heard
}

// Counts returns a configured network's counts.
func (l *Ledger) Counts(name string) Counts { return l.books[name].counts }

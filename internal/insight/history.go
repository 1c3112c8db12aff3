package insight

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"reliabilityd/internal/bus"
	"reliabilityd/internal/message"
)

// historyTime bounds one reading of the streams.
const historyTime = 15 * time.Second

// A position is the last message taken from each stream.
type position struct{ updates, alerts uint64 }

const positionFormat = "%d:%d"

// History returns a page of a monitor's updates and alerts, oldest first, that
// fits into maxBytes of JSON.
func (s *Service) History(ctx context.Context, r message.HistoryRequest, maxBytes int) (message.History, error) {
	var at position
	if r.After != "" {
		if _, err := fmt.Sscanf(r.After, positionFormat, &at.updates, &at.alerts); err != nil {
			return message.History{}, errCursor
		}
	}
	page := message.History{Schema: message.Schema, Monitor: r.Monitor, Entries: []message.Entry{}}
	left := room(maxBytes, page)
	err := s.replay(ctx, r, &at, func(entry message.Entry) bool {
		if left -= size(entry); len(page.Entries) > 0 && (left < 0 || len(page.Entries) == r.Limit) {
			page.Next = fmt.Sprintf(positionFormat, at.updates, at.alerts)
			return false
		}
		page.Entries = append(page.Entries, entry)
		return true
	})
	page.Partial = r.After != "" || page.Next != ""
	return page, err
}

// Replay passes all that a request covers to visit, oldest first and without
// pages, until visit returns false.
func (s *Service) Replay(ctx context.Context, r message.HistoryRequest, visit func(message.Entry) bool) error {
	return s.replay(ctx, r, &position{}, visit)
}

// replay merges the two streams by time, and moves the position past each entry that visit takes.
func (s *Service) replay(ctx context.Context, r message.HistoryRequest, at *position, visit func(message.Entry) bool) error {
	if _, err := s.monitor(r.Monitor); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, historyTime)
	defer cancel()
	updates := &track{stream: s.bus.Names.Updates, subject: s.bus.Prefix.Updates(r.Monitor), taken: &at.updates}
	alerts := &track{stream: s.bus.Names.Alerts, subject: s.bus.Prefix.Alerts(r.Monitor), taken: &at.alerts}
	tracks := []*track{alerts, updates}
	if r.AlertsOnly {
		tracks = tracks[:1]
	}
	for _, t := range tracks {
		var err error
		if t.reader, err = bus.Read(ctx, s.bus.JS, t.stream, t.subject, bus.Start{After: *t.taken, Since: r.Since}); err != nil {
			return unreadable(err)
		}
		defer t.reader.Discard(ctx)
		if err := t.advance(); err != nil {
			return err
		}
	}
	for {
		var entry message.Entry
		t, into := updates, any(&entry.Update)
		if updates.head == nil || alerts.head != nil && alerts.head.Time.Before(updates.head.Time) {
			t, into = alerts, &entry.Alert
		}
		if t.head == nil || !r.Until.IsZero() && t.head.Time.After(r.Until) {
			return nil
		}
		// The stream also stores whatever else was published on the subject.
		if json.Unmarshal(t.head.Data, into) == nil && isOf(entry, r.Monitor) && !visit(entry) {
			return nil
		}
		*t.taken = t.head.Sequence
		if err := t.advance(); err != nil {
			return err
		}
	}
}

func isOf(e message.Entry, monitor string) bool {
	return e.Update != nil && e.Update.Monitor == monitor || e.Alert != nil && e.Alert.Monitor == monitor
}

// A track is one subject of a stream, read one message ahead.
type track struct {
	stream, subject string
	reader          *bus.Reader
	// head is nil at the end.
	head  *bus.Stored
	taken *uint64
}

func (t *track) advance() error {
	if t.head = nil; t.reader.CaughtUp() {
		return nil
	}
	msg, err := t.reader.Next()
	if err != nil {
		return unreadable(err)
	}
	t.head = &msg
	return nil
}

func unreadable(err error) error {
	return refuse(http.StatusServiceUnavailable, "the history cannot be read: %s", err)
}

package board

import (
	"time"

	"reliabilityd/internal/message"
)

// Silences returns those that are in force or yet to start.
func (b *Board) Silences(now time.Time) message.Silences {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.silences.Unexpired(now)
}

// SetSilences replaces the silences.
func (b *Board) SetSilences(silences message.Silences) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.silences = silences
	b.announceSilences()
}

// AnnounceSilences tells the subscribers that a silence has started or ended by the clock.
func (b *Board) AnnounceSilences() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.announceSilences()
}

func (b *Board) announceSilences() {
	b.notify(func(c *Changes) {
		c.Health = true
		for name, m := range b.monitors {
			if len(m.State.Alerts) > 0 {
				c.Monitors[name] = true
			}
		}
	})
}

// Receivers returns how delivery fares, for each configured receiver.
func (b *Board) Receivers() []message.ReceiverStatus {
	b.mu.RLock()
	defer b.mu.RUnlock()
	receivers := []message.ReceiverStatus{}
	if b.config == nil {
		return receivers
	}
	for _, r := range b.config.Receivers {
		status := b.receivers[r.Name]
		status.Name, status.Type = r.Name, string(r.Type)
		receivers = append(receivers, status)
	}
	return receivers
}

// SetReceiver replaces what is known of delivery to a receiver.
func (b *Board) SetReceiver(status message.ReceiverStatus) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.receivers == nil {
		b.receivers = map[string]message.ReceiverStatus{}
	}
	if b.receivers[status.Name] != status {
		b.receivers[status.Name] = status
		b.notify(func(c *Changes) { c.Health = true })
	}
}

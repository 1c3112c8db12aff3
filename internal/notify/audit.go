package notify

import (
	"time"

	"reliabilityd/internal/alert"
	"reliabilityd/internal/board"
	"reliabilityd/internal/message"
)

// auditEvery is far longer than a transition takes from the board to the stream.
const auditEvery = 30 * time.Second

// An audit compares a record with the alerts that really fire. They differ for
// long only if the stream lost a message: it expired, or went with a broker's disk.
type audit struct {
	at time.Time
	// doubted holds the incidents that differed the last time.
	doubted map[string]bool
}

func (c *courier) reconcile(now time.Time) {
	if now.Before(c.audit.at) || !c.board.Health().Ready {
		return
	}
	for _, a := range c.audit.missed(&c.record, c.board.Monitors(), now) {
		c.log.Warn("making up for an alert that the stream lacks", "monitor", a.Monitor, "name", a.Name, "state", a.State)
		c.record.thread(a).hear(a)
		c.unsaved = true
	}
}

// missed returns the messages that the record lacks now, and lacked the last time.
func (au *audit) missed(r *record, monitors []board.Monitor, now time.Time) (missed []message.Alert) {
	var lacking []message.Alert
	judged, firing := map[string]bool{}, map[string]bool{}
	for _, m := range monitors {
		judged[m.Name] = m.Latest != nil && m.Trouble == ""
		for i, a := range m.Active() {
			if m.State.Alerts[i].Phase != alert.Firing {
				continue
			}
			firing[a.ID], a.Notice = true, m.State.Alerts[i].Notices
			if t := r.Threads[threadKey(a)]; judged[m.Name] && (t == nil || t.Latest.ID != a.ID) {
				lacking = append(lacking, a)
			}
		}
	}
	var resolved []message.Alert
	for _, t := range r.Threads {
		if a := t.Latest; a.State == message.Firing && judged[a.Monitor] && !firing[a.ID] {
			resolved = append(resolved, presumedResolution(a, now))
		}
	}
	doubted := map[string]bool{}
	for _, a := range append(resolved, lacking...) {
		key := a.ID + string(a.State)
		if doubted[key] = true; au.doubted[key] {
			missed = append(missed, a)
		}
	}
	au.at, au.doubted = now.Add(auditEvery), doubted
	return missed
}

package ledger

import "reliabilityd/internal/message"

// InForce returns the elements that are down or degraded, for each configured
// network. They go by name, so they can be compared across an edit.
func (l *Ledger) InForce() map[string][]message.Target {
	all := map[string][]message.Target{}
	for _, name := range l.names {
		b := l.books[name]
		for _, outage := range b.outages() {
			all[name] = append(all[name], message.NewTarget(outage.Kind, b.topology.ID(outage.Element)))
		}
	}
	return all
}

package daemon

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"reliabilityd/internal/config"
	"reliabilityd/internal/message"
	"reliabilityd/internal/render/phrase"
)

// basis sums up what, besides events, can move a monitor's alerts. It is the
// same after a restart, and at every daemon that has the same files.
func basis(m config.Monitor, n config.Network) string {
	p := m.Problem
	sum := sha256.Sum256(fmt.Appendln(nil, n.Name, n.Digests, n.StaleAfter, p.Source, p.Sink, p.Demand, p.Budget.Valid, p.Budget.Decimal))
	return hex.EncodeToString(sum[:8])
}

// warnOfLapses names the outages that a reload has ended, as by renaming an arc
// or a port. The figures then look better than the network may be.
func (l *loop) warnOfLapses(before map[string][]message.Target) {
	const named = 10
	after := l.ledger.InForce()
	for name, targets := range before {
		kept := map[message.Target]bool{}
		for _, target := range after[name] {
			kept[target] = true
		}
		var lapsed []string
		for _, target := range targets {
			if !kept[target] {
				lapsed = append(lapsed, target.Kind().String()+" "+target.ID())
			}
		}
		if len(lapsed) > 0 {
			l.Log.Warn("outages are no longer in force after the edit, though no repair was reported",
				"network", name, "count", len(lapsed), "outages", phrase.List(lapsed, named))
		}
	}
}

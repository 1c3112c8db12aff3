// Package board is the daemon's state as others may read it: the status
// request, the page and the metrics. It is safe for concurrent use. What it
// hands out is a copy or is never changed again, and readers must not change it.
//
// It covers every configured monitor, also those that a peer runs.
package board

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"reliabilityd/internal/alert"
	"reliabilityd/internal/config"
	"reliabilityd/internal/message"
	"reliabilityd/internal/network"
	"reliabilityd/internal/solver"
)

// A Monitor is all that is known of one monitor.
type Monitor struct {
	// Monitor's Problem has the network's present outages. Latest may be a moment behind them.
	config.Monitor
	// Engine is safe to share. It has compiled nothing unless the monitor is Local.
	Engine *solver.Engine
	Standing
	// Local says that this daemon runs the monitor.
	Local bool
	// Trouble is why this daemon cannot publish or store for the monitor, or empty.
	Trouble string
	// Solves and Boundaries time this daemon's long computations.
	Solves, Boundaries Timing

	silences message.Silences
}

// A Standing is what a monitor's owner reports.
type Standing struct {
	// Owner is the id of a daemon, or empty.
	Owner string `json:"owner,omitempty"`
	// Latest is nil until there is an update.
	Latest *message.Update `json:"latest,omitempty"`
	State  alert.State     `json:"alerts"`
	// Failure is why the last computation failed, or empty.
	Failure string `json:"failure,omitempty"`
}

// Active returns the alerts that fire, are pending or are undecided.
func (m Monitor) Active() []message.Alert {
	var latest message.Update
	if m.Latest != nil {
		latest = *m.Latest
	}
	alerts := make([]message.Alert, len(m.State.Alerts))
	for i, a := range m.State.Alerts {
		alerts[i] = message.NewAlert(m.Name, m.Network, a, latest.Outages)
		alerts[i].SilencedBy = m.silences.Covering(alerts[i], time.Now())
		alerts[i].OutagesOmitted += latest.OutagesOmitted
		if latest.Time.After(alerts[i].Time) {
			alerts[i].Time = latest.Time
		}
	}
	return alerts
}

// A Timing adds up computations.
type Timing struct {
	Count       uint64
	Total, Last time.Duration
}

// Add returns the timing with one more computation.
func (t Timing) Add(took time.Duration) Timing { return Timing{t.Count + 1, t.Total + took, took} }

// A Network is a configured network as it stands.
type Network struct {
	config.Network
	// Outages index into Topology.
	Outages []network.Outage
	Status  message.NetworkStatus
}

// Health is how the daemon itself fares.
type Health struct {
	message.DaemonStatus
	// Restored says that the stored state has been read. Until then the outages,
	// alerts, silences and deliveries are not known, and only look empty.
	Restored               bool
	Reloads, FailedReloads uint64
	// Sequence is the last message taken from the stream of events, EventLag how
	// long it had been stored by then, and Backlog how many waited behind it.
	Sequence, Backlog uint64
	EventLag          time.Duration
	// Rejections counts refused messages, also those for unknown networks.
	Rejections uint64
}

// A Board is the state. The zero value is empty and ready to use.
type Board struct {
	mu       sync.RWMutex
	config   *config.Config
	names    []string // of the monitors, sorted
	monitors map[string]*Monitor
	networks map[string]Network
	health   Health
	verdicts [keptVerdicts]message.Verdict

	silences  message.Silences
	receivers map[string]message.ReceiverStatus

	subscriptions map[*Subscription]struct{}
}

// Config returns the configuration that runs.
func (b *Board) Config() *config.Config {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.config
}

// Monitors returns every monitor, by name.
func (b *Board) Monitors() []Monitor {
	b.mu.RLock()
	defer b.mu.RUnlock()
	monitors := make([]Monitor, len(b.names))
	for i, name := range b.names {
		monitors[i] = b.view(b.monitors[name])
	}
	return monitors
}

// Monitor returns one monitor, if there is one of that name.
func (b *Board) Monitor(name string) (Monitor, bool) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	m, ok := b.monitors[name]
	if !ok {
		return Monitor{}, false
	}
	return b.view(m), true
}

func (b *Board) view(m *Monitor) Monitor {
	view := *m
	view.silences = b.silences
	view.Problem.Outages = b.networks[m.Network].Outages
	return view
}

// Networks returns every network, by name.
func (b *Board) Networks() []Network {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return slices.SortedFunc(maps.Values(b.networks), func(x, y Network) int { return cmp.Compare(x.Name, y.Name) })
}

// Network returns one network, if there is one of that name.
func (b *Board) Network(name string) (Network, bool) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	n, ok := b.networks[name]
	return n, ok
}

// Health returns how the daemon fares.
func (b *Board) Health() Health {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.health
}

// keptVerdicts is enough for a sender to ask after its message in all but a flood.
const keptVerdicts = 4096

// Verdict says what became of a message in the stream of events.
func (b *Board) Verdict(sequence uint64) message.Verdict {
	b.mu.RLock()
	defer b.mu.RUnlock()
	verdict := b.verdicts[sequence%keptVerdicts]
	switch {
	case sequence > b.health.Sequence:
		return message.Verdict{Sequence: sequence, Outcome: message.Queued}
	case verdict.Sequence != sequence || sequence == 0:
		return message.Verdict{Sequence: sequence, Outcome: message.Forgotten}
	}
	return verdict
}

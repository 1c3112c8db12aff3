package message

import (
	"time"

	"reliabilityd/internal/network"
)

// A Cause says why an update was published.
type Cause string

// The causes.
const (
	CauseStart    Cause = "start"
	CauseEvent    Cause = "event"
	CauseFile     Cause = "file"
	CauseSchedule Cause = "schedule"
	CauseRefined  Cause = "refined"
)

// An Update is a monitor's result under the outages that it lists.
type Update struct {
	Monitor string    `json:"monitor"`
	Network string    `json:"network"`
	Time    time.Time `json:"time"`
	// Seq only grows, also across restarts. It may skip numbers.
	Seq     uint64   `json:"seq"`
	Cause   Cause    `json:"cause"`
	Outages []Outage `json:"outages"`
	// OutagesOmitted counts the outages that did not fit into the message.
	OutagesOmitted int `json:"outages_omitted,omitempty"`
	// Stale says that the network's feed has been silent for its stale_after,
	// so the outages may be out of date.
	Stale bool `json:"stale,omitempty"`
	Result
}

// A Target names an arc, a node or a risk. Exactly one field is set.
type Target struct {
	Arc  string `json:"arc,omitempty"`
	Node string `json:"node,omitempty"`
	Risk string `json:"risk,omitempty"`
}

// NewTarget names an element by its kind and id.
func NewTarget(kind network.Kind, id string) Target {
	switch kind {
	case network.KindNode:
		return Target{Node: id}
	case network.KindRisk:
		return Target{Risk: id}
	default:
		return Target{Arc: id}
	}
}

// Kind returns the kind of element that is named.
func (t Target) Kind() network.Kind {
	switch {
	case t.Node != "":
		return network.KindNode
	case t.Risk != "":
		return network.KindRisk
	default:
		return network.KindArc
	}
}

// ID returns the id of the element that is named.
func (t Target) ID() string { return t.Arc + t.Node + t.Risk }

// An Outage is an element that is down, or an arc that is degraded.
type Outage struct {
	Target
	Status LinkStatus `json:"status"`
	// Capacity is what a degraded arc is limited to.
	Capacity int64 `json:"capacity,omitempty"`
}

// NewOutages names the outages of a network. The list is never nil.
func NewOutages(n *network.Network, outages []network.Outage) []Outage {
	named := make([]Outage, len(outages))
	for i, outage := range outages {
		named[i] = Outage{Target: NewTarget(outage.Kind, n.ID(outage.Element)), Status: Down}
		if outage.Limit > 0 {
			named[i].Status, named[i].Capacity = Degraded, outage.Limit
		}
	}
	return named
}

// UpdateOutageBytes and AlertOutageBytes bound the lists of outages in messages.
const (
	UpdateOutageBytes = 256 << 10
	AlertOutageBytes  = 8 << 10
)

// FitOutages returns the first outages, as many as fit into some bytes of JSON,
// and the number left out. The list is never nil.
func FitOutages(outages []Outage, room int) (kept []Outage, omitted int) {
	const frame = len(`{"node":"","status":"degraded","capacity":1000000000000},`)
	for i, outage := range outages {
		if room -= frame + len(outage.ID()); room < 0 {
			return outages[:i:i], len(outages) - i
		}
	}
	if outages == nil {
		outages = []Outage{}
	}
	return outages, 0
}

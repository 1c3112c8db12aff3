package message

import "time"

// An AlertState is where an incident stands.
type AlertState string

// The states. Only Firing and Resolved are published; the others show in a Status.
const (
	Firing   AlertState = "firing"
	Resolved AlertState = "resolved"
	// Pending is past the threshold, but not yet for long enough.
	Pending AlertState = "pending"
	// Inactive is neither firing nor pending.
	Inactive AlertState = "inactive"
)

// An Alert tells that a rule fires, still fires, or has resolved.
type Alert struct {
	Schema int `json:"schema"`
	// ID is the same in every message of one incident.
	ID       string     `json:"id"`
	Monitor  string     `json:"monitor"`
	Network  string     `json:"network"`
	Name     string     `json:"name"`
	State    AlertState `json:"state"`
	Severity string     `json:"severity"`

	Metric    string  `json:"metric"`
	Value     float64 `json:"value"`
	Threshold float64 `json:"threshold"`
	// Since is when the incident began, and Time when this message was made.
	Since time.Time `json:"since"`
	Time  time.Time `json:"time"`

	Outages []Outage `json:"outages"`
	// OutagesOmitted counts the outages that did not fit into the message.
	OutagesOmitted int               `json:"outages_omitted,omitempty"`
	Summary        string            `json:"summary"`
	Labels         map[string]string `json:"labels,omitempty"`
	// Reminder marks a repeat of a firing alert.
	Reminder bool `json:"reminder,omitempty"`
	// Undecided says that the figure's interval straddles the threshold, so
	// the rule keeps its state.
	Undecided bool `json:"undecided,omitempty"`
}

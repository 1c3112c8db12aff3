package message

import "time"

// A PointsRequest asks for a page of a monitor's (d,b)-MCs.
type PointsRequest struct {
	Monitor string `json:"monitor"`
	// Limit, unless it is 0, is the most points that the page may hold.
	Limit int `json:"limit,omitempty"`
	// After is the Next of the page before.
	After string `json:"after,omitempty"`
}

// Points are a page of a monitor's (d,b)-MCs.
type Points struct {
	Schema  int      `json:"schema"`
	Monitor string   `json:"monitor"`
	Arcs    []string `json:"arcs"`
	// Capacities are the arcs' largest under the outages, and each point has a capacity for each arc too.
	Capacities []int64   `json:"capacities"`
	Points     [][]int64 `json:"points"`
	// Count, Cuts and Work are those of the whole list.
	Count int  `json:"count"`
	Cuts  int  `json:"cuts"`
	Work  Work `json:"work"`
	Paging
}

// A HistoryRequest asks for a page of what a monitor has published.
type HistoryRequest struct {
	Monitor string `json:"monitor"`
	// Since and Until, where set, bound the times at which the messages were stored.
	Since time.Time `json:"since,omitzero"`
	Until time.Time `json:"until,omitzero"`
	// AlertsOnly leaves out the updates.
	AlertsOnly bool `json:"alerts_only,omitempty"`
	// Limit, unless it is 0, is the most entries that the page may hold.
	Limit int `json:"limit,omitempty"`
	// After is the Next of the page before.
	After string `json:"after,omitempty"`
}

// A History is a page of a monitor's messages, oldest first.
type History struct {
	Schema  int     `json:"schema"`
	Monitor string  `json:"monitor"`
	Entries []Entry `json:"entries"`
	Paging
}

// An Entry is one message of a History. Exactly one field is set.
type Entry struct {
	Update *Update `json:"update,omitempty"`
	Alert  *Alert  `json:"alert,omitempty"`
}

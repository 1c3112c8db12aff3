package message

import "time"

// A Silence keeps the alerts that it matches from the receivers, for a time.
type Silence struct {
	ID string `json:"id"`
	Match
	Starts  time.Time `json:"starts"`
	Ends    time.Time `json:"ends"`
	Comment string    `json:"comment,omitempty"`
	// Author is whoever the request said it was.
	Author string `json:"author,omitempty"`
}

// A Match picks the alerts that agree with every field that is set.
type Match struct {
	Network string `json:"network,omitempty"`
	Monitor string `json:"monitor,omitempty"`
	Alert   string `json:"alert,omitempty"`
}

// Matches reports whether the alert is one of those picked.
func (m Match) Matches(a Alert) bool {
	return (m.Network == "" || m.Network == a.Network) && (m.Monitor == "" || m.Monitor == a.Monitor) && (m.Alert == "" || m.Alert == a.Name)
}

// InForce reports whether the silence has started and not yet ended.
func (s Silence) InForce(now time.Time) bool { return !now.Before(s.Starts) && now.Before(s.Ends) }

// Silences are listed by when they end.
type Silences []Silence

// Covering returns the id of the silence that covers an alert for longest, or "" if none does now.
func (ss Silences) Covering(a Alert, now time.Time) (id string) {
	for _, s := range ss {
		if s.Matches(a) && s.InForce(now) {
			id = s.ID
		}
	}
	return id
}

// Unexpired returns a copy without the silences that have ended. It is never nil.
func (ss Silences) Unexpired(now time.Time) Silences {
	kept := Silences{}
	for _, s := range ss {
		if now.Before(s.Ends) {
			kept = append(kept, s)
		}
	}
	return kept
}

// A SilenceRequest asks for a new silence.
type SilenceRequest struct {
	Match
	// All must be set for a Match that is empty, so that a slip cannot silence everything.
	All bool `json:"all,omitempty"`
	// Starts is now unless it is given.
	Starts time.Time `json:"starts,omitzero"`
	// Exactly one of Ends and For is given. For is a length of time such as "2h".
	Ends    time.Time `json:"ends,omitzero"`
	For     string    `json:"for,omitempty"`
	Comment string    `json:"comment,omitempty"`
	Author  string    `json:"author,omitempty"`
}

// An UnsilenceRequest asks for a silence to end now.
type UnsilenceRequest struct {
	ID string `json:"id"`
}

// A SilenceList answers every request about silences: with all of them, or with
// the one that was added or removed.
type SilenceList struct {
	Schema   int       `json:"schema"`
	Time     time.Time `json:"time"`
	Silences Silences  `json:"silences"`
}

// A ReceiverStatus says how delivery to one receiver fares. Its counts are
// stored, so they outlive restarts and are the same at every daemon.
type ReceiverStatus struct {
	Name string `json:"name"`
	Type string `json:"type"`
	// Waiting counts the alert messages that it has yet to take.
	Waiting int `json:"waiting"`
	// Delivered and Dropped count alert messages, and Failed the requests that failed.
	Delivered     uint64    `json:"delivered"`
	Failed        uint64    `json:"failed"`
	Dropped       uint64    `json:"dropped"`
	LastDelivered time.Time `json:"last_delivered,omitzero"`
	// Failure is absent unless something is undelivered because of it.
	Failure *DeliveryFailure `json:"failure,omitempty"`
}

// A DeliveryFailure says why a receiver did not take an alert. It holds no part of the receiver's URL.
type DeliveryFailure struct {
	Error string `json:"error"`
	// Temporary says that a retry may help. Otherwise somebody must mend something.
	Temporary bool `json:"temporary"`
	// Since is the first of an unbroken run of failures.
	Since time.Time `json:"since"`
}

// A TestRequest asks for a test alert to be sent.
type TestRequest struct {
	// Receiver is one receiver's name, or empty for all.
	Receiver string `json:"receiver,omitempty"`
	// Severity and Labels steer the alert along the route that is to be tried.
	Severity string            `json:"severity,omitempty"`
	Labels   map[string]string `json:"labels,omitempty"`
}

// A TestReport says what became of a test alert.
type TestReport struct {
	Schema  int          `json:"schema"`
	Results []TestResult `json:"results"`
}

// A TestResult is one receiver's answer to a test alert.
type TestResult struct {
	Receiver string  `json:"receiver"`
	Type     string  `json:"type"`
	Seconds  float64 `json:"seconds"`
	// Failure is absent if the receiver took the alert.
	Failure *DeliveryFailure `json:"failure,omitempty"`
}

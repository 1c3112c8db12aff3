package alert

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"time"
)

// Judge applies a monitor's rules to an observation, and returns the new state
// and the transitions to deliver. It leaves its arguments untouched.
//
// The rules may differ from those of the last call. An alert carries over to
// the rule of the same name, metric and direction; if there is none, it
// resolves. So judging with no rules winds up a monitor that was removed.
func Judge(monitor string, rules []Rule, state State, seen Observation, now time.Time) (State, []Transition) {
	j := judgement{monitor: monitor, seen: seen, now: now.UTC(), next: State{Incidents: state.Incidents}}
	for _, old := range state.Alerts {
		kept := slices.ContainsFunc(rules, func(r Rule) bool { return r.continues(old.Rule) })
		if !kept && old.Phase == Firing {
			old.Summary = withdrawnSummary(monitor, old.Rule, len(rules) == 0)
			old.Undecided = false
			j.notify(Resolved, &old)
		}
	}
	for _, rule := range rules {
		a := Alert{Rule: rule, Phase: Inactive}
		if i := slices.IndexFunc(state.Alerts, func(a Alert) bool { return rule.continues(a.Rule) }); i >= 0 {
			a = state.Alerts[i]
		}
		if a = j.advance(a, rule); a.Phase != Inactive || a.Undecided {
			j.next.Alerts = append(j.next.Alerts, a)
		}
	}
	return j.next, j.transitions
}

// A judgement is one call of Judge under way.
type judgement struct {
	monitor     string
	seen        Observation
	now         time.Time
	next        State
	transitions []Transition
}

func (j *judgement) advance(a Alert, rule Rule) Alert {
	rerouted := a.Rule.Severity != rule.Severity || !maps.Equal(a.Rule.Labels, rule.Labels)
	a.Rule = rule
	level := rule.Threshold
	if a.Phase == Firing {
		level = rule.Clear
	}
	verdict := j.seen.verdict(rule, level)
	a.Undecided = verdict == undecided
	value, known := j.seen.read(rule.Metric)
	if known {
		a.Value, a.Low, a.High = value.Value, value.Low, value.High
	}

	basis := j.seen.basis(rule)
	if verdict == healthy {
		if a.Phase == Firing {
			edited := basis != a.Basis && basis != "" && a.Basis != ""
			a.Summary = j.seen.resolvedSummary(j.monitor, rule, j.now.Sub(a.Since), edited)
			j.notify(Resolved, &a)
		}
		return Alert{Phase: Inactive}
	}
	if !known && a.Phase == Inactive {
		// Before its first figures a monitor has nothing to be undecided about.
		return Alert{Phase: Inactive}
	}
	if known {
		advice := j.seen.advise(rule)
		advice.note(j.seen.Problem.Network, &a)
		a.Summary = j.seen.summary(j.monitor, rule, level, advice)
	}
	if verdict == breached {
		a.Basis = basis
	}
	if a.Phase == Inactive && verdict == breached {
		a.Phase, a.Since = Pending, j.now
	}
	// A clock that was set back must not put off an alert or its reminders.
	a.Since, a.Notified = notAfter(a.Since, j.now), notAfter(a.Notified, j.now)

	switch {
	case a.Phase == Pending && verdict == breached && j.now.Sub(a.Since) >= rule.For:
		j.next.Incidents++
		a.Phase, a.ID = Firing, incidentID(j.monitor, a, j.next.Incidents)
		j.notify(Fired, &a)
	case a.Phase == Firing && (rerouted || rule.Repeat > 0 && j.now.Sub(a.Notified) >= rule.Repeat):
		j.notify(Repeated, &a)
	}
	return a
}

func (j *judgement) notify(kind Kind, a *Alert) {
	a.Notified = j.now
	a.Notices++
	if kind == Resolved {
		a.Phase, a.Foremost, a.Repair = Inactive, nil, nil
	}
	j.transitions = append(j.transitions, Transition{Kind: kind, Alert: *a})
}

func notAfter(t, now time.Time) time.Time {
	if t.After(now) {
		return now
	}
	return t
}

// incidentID depends only on stored state, so that judging the same state
// again after a crash names the same incident.
func incidentID(monitor string, a Alert, serial uint64) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %d %d", monitor, a.Rule.Name, a.Since.UnixNano(), serial))
	return hex.EncodeToString(sum[:8])
}

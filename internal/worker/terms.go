package worker

import (
	"slices"

	"reliabilityd/internal/alert"
	"reliabilityd/internal/monitor"
	"reliabilityd/internal/network"
)

// terms are what the answers to one question are judged by. A reload may change
// a demand and its thresholds together, and the figures follow only later. The
// new thresholds say nothing of the old figures.
type terms struct {
	question network.Problem
	rules    []alert.Rule
	basis    string
}

// agree notes an order's terms, and forgets those that no answer can need any more.
func (j *jobs) agree(order Order) {
	newest := terms{order.Monitor.Problem, order.Monitor.Alerts, order.Basis}
	j.terms = append(slices.DeleteFunc(j.terms, func(t terms) bool { return monitor.SameQuestion(t.question, newest.question) }), newest)
	if i := j.inForce(); i > 0 {
		j.terms = slices.Delete(j.terms, 0, i)
	}
}

// inForce returns the index of the terms to judge by, or -1 while there is nothing to judge.
func (j *jobs) inForce() int {
	if j.core.Failure() != nil {
		return len(j.terms) - 1
	}
	answer, answered := j.core.Answer()
	return slices.IndexFunc(j.terms, func(t terms) bool { return answered && monitor.SameQuestion(t.question, answer.Problem) })
}

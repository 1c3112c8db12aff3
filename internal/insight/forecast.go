package insight

import (
	"context"
	"errors"
	"slices"
	"time"

	"reliabilityd/internal/alert"
	"reliabilityd/internal/board"
	"reliabilityd/internal/message"
	"reliabilityd/internal/network"
	"reliabilityd/internal/solver"
)

// maxShares lets a monitor that must be solved take a tenth of the time that is
// left, however many wait: the first compiles what the others often reuse.
const maxShares = 10

// A trial is one monitor's figures now and then, as far as they are known.
type trial struct {
	board.Monitor
	now, then side
	err       error
}

type side struct {
	problem  network.Problem
	figures  solver.Figures
	standing solver.Standing
}

// forecast answers for every monitor within the time limit, if only to say
// that there was no time. What is compiled already comes first, so that no hard
// monitor leaves an easy one without figures.
func (s *Service) forecast(ctx context.Context, p plan, monitors []board.Monitor, limit time.Duration) ([]message.Forecast, error) {
	end := time.Now().Add(limit)
	trials := make([]trial, len(monitors))
	var open []*trial
	for i, m := range monitors {
		t := &trials[i]
		t.Monitor, t.now.problem, t.then.problem = m, m.Problem, m.Problem
		t.then.problem.Outages = p.supposed
		if _, t.err = compute(ctx, s, time.Until(end), t.consult); t.now.standing != solver.Final || t.then.standing != solver.Final {
			open = append(open, t)
		}
	}
	for i, t := range open {
		share := time.Until(end) / time.Duration(min(len(open)-i, maxShares))
		_, t.err = compute(ctx, s, min(share, t.TimeLimit), t.solve)
	}
	forecasts := make([]message.Forecast, len(trials))
	for i, t := range trials {
		forecasts[i] = t.forecast(p.Status.Stale)
	}
	if errors.Is(ctx.Err(), context.Canceled) {
		return nil, ctx.Err()
	}
	return forecasts, nil
}

func (t *trial) consult(context.Context) (struct{}, error) {
	engine := t.Engine.Fork()
	for _, side := range []*side{&t.now, &t.then} {
		side.figures, side.standing = engine.Current(side.problem)
	}
	return struct{}{}, nil
}

func (t *trial) solve(ctx context.Context) (struct{}, error) {
	engine := t.Engine.Fork()
	// The supposed outages come first, as the verdict hangs on them alone.
	for _, side := range []*side{&t.then, &t.now} {
		if side.standing == solver.Final {
			continue
		}
		figures, err := engine.Solve(ctx, side.problem)
		if err != nil {
			return struct{}{}, err
		}
		side.figures, side.standing = figures, solver.Final
	}
	return struct{}{}, nil
}

func (s side) result() *message.Result {
	if s.standing == solver.Unknown {
		return nil
	}
	return new(message.NewResult(s.problem, s.figures, message.Boundary{Status: message.BoundaryOff}))
}

func (t trial) forecast(stale bool) message.Forecast {
	f := message.Forecast{
		Monitor: t.Name, Verdict: message.Safe, Now: t.now.result(), Then: t.then.result(),
		Rules: len(t.Alerts), Alerts: []message.AlertForecast{},
	}
	switch {
	case f.Now != nil && f.Then != nil:
	case errors.Is(t.err, errBusy):
		f.Error = "the time limit ran out before its turn"
	default:
		f.Error = t.err.Error()
	}
	seen := alert.Observation{Problem: t.then.problem, Stale: stale}
	if f.Then == nil {
		f.Verdict = message.Uncertain
	} else {
		seen.Figures = &t.then.figures
	}
	for _, rule := range t.Alerts {
		effect, summary := t.judge(rule, seen)
		switch effect {
		case "":
			continue
		case message.Fires, message.KeepsFiring:
			f.Verdict = message.Unsafe
		case message.Undecided:
			f.Verdict = f.Verdict.Worse(message.Uncertain)
		}
		f.Alerts = append(f.Alerts, message.AlertForecast{
			Name: rule.Name, Effect: effect, Severity: rule.Severity, Metric: string(rule.Metric), Threshold: rule.Threshold, Summary: summary,
		})
	}
	return f
}

// judge applies a rule as the monitor would once its "for" had passed. The effect
// is empty for an alert that is quiet and would stay so.
func (t trial) judge(rule alert.Rule, seen alert.Observation) (effect message.Effect, summary string) {
	var before alert.State
	if i := slices.IndexFunc(t.State.Alerts, func(a alert.Alert) bool { return a.Rule.Name == rule.Name && a.Phase == alert.Firing }); i >= 0 {
		before.Alerts = t.State.Alerts[i : i+1]
	}
	rule.For = 0
	after, _ := alert.Judge(t.Name, []alert.Rule{rule}, before, seen, time.Now())
	wasFiring := len(before.Alerts) > 0
	switch {
	case len(after.Alerts) == 0 && wasFiring:
		return message.Resolves, ""
	case len(after.Alerts) == 0 && seen.Figures == nil:
		return message.Undecided, ""
	case len(after.Alerts) == 0:
		return "", ""
	case after.Alerts[0].Phase != alert.Firing:
		return message.Undecided, after.Alerts[0].Summary
	case wasFiring:
		return message.KeepsFiring, after.Alerts[0].Summary
	default:
		return message.Fires, after.Alerts[0].Summary
	}
}

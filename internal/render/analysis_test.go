package render

import (
	"strings"
	"testing"

	"reliabilityd/internal/message"
	"reliabilityd/internal/solver"
)

func TestWhatIsUncertainSaysSo(t *testing.T) {
	repair := func(arc string, low, high float64, helps bool) message.Prospect {
		return message.Prospect{
			Outage: message.Outage{Target: message.Target{Arc: arc}, Status: message.Down},
			Bounds: message.ShortfallBounds{Shortfall: message.Interval{low, high}}, Helps: helps,
		}
	}
	var out strings.Builder
	Ranking(&out, message.Ranking{
		Method: solver.Bounded, Demand: message.Demand{{Capacity: 2}}, Stale: true, Unranked: message.Omissions{Nodes: 7},
		Arcs:        []message.Impact{{Target: message.Target{Arc: "a\x1b"}, IfDown: 0.15, Bounds: &message.ImpactBounds{IfDown: message.Interval{0.1, 0.2}}}},
		Repairs:     []message.Prospect{repair("x", 0.1, 0.3, true), repair("y", 0.2, 0.4, true), repair("z", 0.4, 0.9, false)},
		Bottlenecks: message.Bottlenecks{Cuts: []message.Cut{{Arcs: []string{"x"}}}},
	})
	WhatIf(&out, message.WhatIf{Verdict: message.Uncertain, Monitors: []message.Forecast{{Monitor: "m", Verdict: message.Uncertain, Error: "no time"}}})
	Distribution(&out, message.Distribution{Method: solver.Sampled, Bins: []message.Bin{{To: 4, Probability: 0.6, Bounds: message.Interval{0.5, 0.7}}}}, nil, 0)
	for _, want := range []string{
		`a\x1b  [0.1, 0.2]`, "FEED IS SILENT", "NOT RANKED within the time limit: 7 ", "likelier ones may exist", "may help most", "may not help",
		"m has unknown figures: no time", "UNCERTAIN: 1 monitor could not be computed.", "0 to 4    [0.5, 0.7]", "99% confidence",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
	if strings.Contains(out.String(), "helps most") {
		t.Errorf("overlapping repairs were put in order:\n%s", &out)
	}
}

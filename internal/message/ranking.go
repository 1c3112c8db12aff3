package message

import (
	"reliabilityd/internal/network"
	"reliabilityd/internal/solver"
)

// A RankRequest asks what matters most to a monitor, under the present outages.
type RankRequest struct {
	Monitor string `json:"monitor"`
	// Top, unless it is 0, keeps only so many entries of each kind of element.
	Top int `json:"top,omitempty"`
}

// A Ranking says how much each element matters to the shortfall: what `rank --json` prints.
type Ranking struct {
	// Arcs, Nodes and Risks are each ordered by IfDown, worst first.
	Arcs  []Impact `json:"arcs"`
	Nodes []Impact `json:"nodes"`
	Risks []Impact `json:"risks"`
	// Omitted counts the entries that were left out on request.
	Omitted Omissions `json:"omitted,omitzero"`
	// Unranked counts the nodes and risks that there was no time for. They could belong anywhere in their lists.
	Unranked Omissions `json:"unranked,omitzero"`
	// Repairs has an entry for each outage, the most helpful first.
	Repairs     []Prospect  `json:"repairs"`
	Bottlenecks Bottlenecks `json:"bottlenecks"`

	Schema int `json:"schema"`
	// Monitor and Stale are set by a daemon.
	Monitor string `json:"monitor,omitempty"`
	Stale   bool   `json:"stale,omitempty"`
	Network string `json:"network"`
	Source  string `json:"source"`
	Sink    string `json:"sink"`
	Demand  Demand `json:"demand"`
	Unit    int64  `json:"unit,omitempty"`
	// Shortfall is as things stand.
	Shortfall float64         `json:"shortfall"`
	Method    solver.Method   `json:"method"`
	Bounds    ShortfallBounds `json:"bounds"`
}

// Omissions count the entries that a Ranking leaves out.
type Omissions struct {
	Arcs  int `json:"arcs"`
	Nodes int `json:"nodes"`
	Risks int `json:"risks"`
}

// ShortfallBounds hold a true shortfall.
type ShortfallBounds struct {
	Shortfall Interval `json:"shortfall"`
}

// An Impact is the shortfall if one element failed now, and if it never failed.
type Impact struct {
	Target
	IfDown    float64 `json:"if_down"`
	IfPerfect float64 `json:"if_perfect"`
	// Bounds are absent where the ranking is exact.
	Bounds *ImpactBounds `json:"bounds,omitempty"`
}

// ImpactBounds hold the true figures of an Impact.
type ImpactBounds struct {
	IfDown    Interval `json:"if_down"`
	IfPerfect Interval `json:"if_perfect"`
}

// A Prospect is the shortfall if one outage ended.
type Prospect struct {
	Outage
	Shortfall float64         `json:"shortfall"`
	Bounds    ShortfallBounds `json:"bounds"`
	// Helps says that the shortfall is sure to fall.
	Helps bool `json:"helps"`
}

// Bottlenecks are the minimal cuts likeliest to carry less than the demand.
type Bottlenecks struct {
	Cuts []Cut `json:"cuts"`
	// Exhaustive says that every minimal cut was weighed. Else likelier ones may exist.
	Exhaustive bool `json:"exhaustive"`
}

// A Cut is a set of arcs that separates the sink from the source.
type Cut struct {
	Arcs []string `json:"arcs"`
	// Capacity is the most that the arcs carry under the outages.
	Capacity int64 `json:"capacity"`
	// Probability is that of their carrying less than the demand. It is exact.
	Probability float64 `json:"probability"`
}

// NewInterval returns the bounds of a probability.
func NewInterval(p solver.Probability) Interval { return Interval{p.Low, p.High} }

// NewRanking names the elements of a ranking and of its bottlenecks.
func NewRanking(p network.Problem, ranking solver.Ranking, bottlenecks solver.Bottlenecks) Ranking {
	n, now := p.Network, ranking.Shortfall
	r := Ranking{
		Arcs: []Impact{}, Nodes: []Impact{}, Risks: []Impact{}, Repairs: []Prospect{},
		Bottlenecks: Bottlenecks{Cuts: []Cut{}, Exhaustive: bottlenecks.Exhaustive},

		Schema: Schema, Network: n.Name, Source: n.Nodes[p.Source].ID, Sink: n.Nodes[p.Sink].ID, Demand: Demand(p.Demand), Unit: n.Unit,
		Shortfall: now.Value, Method: ranking.Method, Bounds: ShortfallBounds{NewInterval(now)},
	}
	lists := [...]*[]Impact{network.KindArc: &r.Arcs, network.KindNode: &r.Nodes, network.KindRisk: &r.Risks}
	for _, impact := range ranking.Impacts {
		named := Impact{Target: NewTarget(impact.Kind, n.ID(impact.Element)), IfDown: impact.IfDown.Value, IfPerfect: impact.IfPerfect.Value}
		if ranking.Method != solver.Exact {
			named.Bounds = &ImpactBounds{NewInterval(impact.IfDown), NewInterval(impact.IfPerfect)}
		}
		*lists[impact.Kind] = append(*lists[impact.Kind], named)
	}
	r.Unranked = Omissions{Nodes: len(n.Nodes) - len(r.Nodes), Risks: len(n.Risks) - len(r.Risks)}
	for _, repair := range ranking.Repairs {
		r.Repairs = append(r.Repairs, Prospect{
			Outage: NewOutages(n, []network.Outage{repair.Outage})[0], Shortfall: repair.Shortfall.Value,
			Bounds: ShortfallBounds{NewInterval(repair.Shortfall)}, Helps: repair.Shortfall.SurelyBelow(now),
		})
	}
	for _, cut := range bottlenecks.Cuts {
		named := Cut{Capacity: cut.Capacity, Probability: cut.Probability}
		for _, arc := range cut.Arcs {
			named.Arcs = append(named.Arcs, n.Arcs[arc].ID)
		}
		r.Bottlenecks.Cuts = append(r.Bottlenecks.Cuts, named)
	}
	return r
}

// Top returns the ranking with only the first entries of each kind of element, or with all for 0.
func (r Ranking) Top(count int) Ranking {
	trim := func(list *[]Impact, omitted *int) {
		if count > 0 && len(*list) > count {
			*list, *omitted = (*list)[:count], *omitted+len(*list)-count
		}
	}
	trim(&r.Arcs, &r.Omitted.Arcs)
	trim(&r.Nodes, &r.Omitted.Nodes)
	trim(&r.Risks, &r.Omitted.Risks)
	return r
}

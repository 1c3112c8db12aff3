package phrase

import (
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"reliabilityd/internal/network"
)

// Capacity writes a capacity as a speed such as 40G where the network has a
// unit, and as a bare number where it has none.
func Capacity(capacity, unit int64) string {
	if unit == 0 || capacity == 0 {
		return strconv.FormatInt(capacity, 10)
	}
	speed := decimal.NewFromInt(capacity).Mul(decimal.NewFromInt(unit))
	suffixes := []string{"bps", "k", "M", "G", "T"}
	for len(suffixes) > 1 && speed.GreaterThanOrEqual(decimal.NewFromInt(1000)) {
		speed, suffixes = speed.Shift(-3), suffixes[1:]
	}
	return speed.String() + suffixes[0]
}

// Demand writes a demand as a configuration would give it.
func Demand(demand network.Distribution, unit int64) string {
	if len(demand) == 1 {
		return Capacity(demand[0].Capacity, unit)
	}
	states := make([]string, len(demand))
	for i, state := range demand {
		states[i] = Capacity(state.Capacity, unit) + ": " + Probability(state.Probability)
	}
	return "{" + strings.Join(states, ", ") + "}"
}

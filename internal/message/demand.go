package message

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"reliabilityd/internal/network"
)

// A Demand is written as a number, or as {"4": 0.3, "5": 0.7} where it is random.
type Demand network.Distribution

// MarshalJSON implements json.Marshaler.
func (d Demand) MarshalJSON() ([]byte, error) {
	if len(d) == 1 {
		return strconv.AppendInt(nil, d[0].Capacity, 10), nil
	}
	text := []byte{'{'}
	for i, state := range d {
		if i > 0 {
			text = append(text, ',')
		}
		text = fmt.Appendf(text, `"%d":%g`, state.Capacity, state.Probability)
	}
	return append(text, '}'), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (d *Demand) UnmarshalJSON(data []byte) error {
	if !bytes.HasPrefix(data, []byte("{")) {
		var fixed int64
		err := json.Unmarshal(data, &fixed)
		*d = Demand(network.Fixed(fixed))
		return err
	}
	var states map[int64]float64
	if err := json.Unmarshal(data, &states); err != nil {
		return err
	}
	*d = nil
	for _, capacity := range slices.Sorted(maps.Keys(states)) {
		*d = append(*d, network.State{Capacity: capacity, Probability: states[capacity]})
	}
	return nil
}

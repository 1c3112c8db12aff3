// Package netfile reads and writes topologies, reads costs, and turns the names
// and numbers that people type into the indices of a network.Network. Its errors
// give the file, the line, the cause and the fix, for several problems at once.
package netfile

import (
	"reliabilityd/internal/network"
	"reliabilityd/internal/textfile"
)

// Limits on a topology. Capacities stop at network.MaxCapacity, files at
// textfile.MaxSize.
const (
	// MaxElements bounds the arcs, the listed nodes and the risks, each.
	MaxElements = 50_000
	// MaxMembers bounds a bundle.
	MaxMembers = 1024
	// MaxStates bounds one distribution, and MaxTotalStates those of all arcs.
	MaxStates      = 4096
	MaxTotalStates = 1_000_000
	// MaxIDLength is in bytes.
	MaxIDLength = 1024
)

// Load reads a topology file and, unless costsPath is empty, a costs file.
func Load(topologyPath, costsPath string) (*network.Network, error) {
	data, err := textfile.Read(topologyPath)
	if err != nil {
		return nil, err
	}
	return ParseWithCosts(topologyPath, data, costsPath)
}

// ParseWithCosts is Load for a topology that is already read.
func ParseWithCosts(name string, data []byte, costsPath string) (*network.Network, error) {
	n, err := ParseTopology(name, data)
	if err != nil || costsPath == "" {
		return n, err
	}
	if data, err = textfile.Read(costsPath); err != nil {
		return nil, err
	}
	return ApplyCosts(n, costsPath, data)
}

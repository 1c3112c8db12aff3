# Every kind of map that a topology can have.
name: sample
source: s
sink: t
unit: 1G
arcs:
  - {id: lag, from: s, to: 7, members: 2, capacity: 10G, availability: 99.9%, ports: [{device: r1, interface: ae0, members: [e0, e1]}, "r2:ae0"]}
  - {id: 12, from: 7, to: t, directed: true, capacity: {0: 0.01, 5G: 4%, 10: 0.95}, members: 2, member_capacity: 5, observed: 7d}
nodes:
  - {id: 7, availability: 0.9999, lat: 46.9, lon: 7.4}
risks:
  - {id: duct, arcs: [lag, 12], availability: 0.9995}

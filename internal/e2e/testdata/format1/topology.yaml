unit: 1G
source: s
sink: t
arcs:
  - {id: down, from: s, to: t, capacity: 10, availability: 0.999}
  - {id: lag, from: s, to: t, members: 4, capacity: 10, availability: 0.999}
  - {id: rate, from: s, to: t, capacity: 40, availability: 0.999}
  - {id: "r1:et-0/0/1", from: s, to: t, capacity: 10, availability: 0.999}
  - {id: stub, from: s, to: spur, capacity: 10}
risks:
  - {id: duct, arcs: [stub], availability: 0.999}

# The bridge of Forghani-elahabad and Mahdavi-Amiri (2013), Figure 2.
#
#        a1     u     a2
#     s      a6 ↓ ↑ a5     t
#        a3     v     a4
#
#   reliabilityd solve  configs/bridge/topology.yaml --demand 5 --budget 290
#   reliabilityd points configs/bridge/topology.yaml --demand 5 --budget 290
name: bridge
source: s
sink: t

# A capacity maps each value that it can take to its probability. A cost is for
# one unit of capacity. Arcs carry flow both ways unless they are directed.
arcs:
  - {id: a1, from: s, to: u, directed: true, capacity: {2: 0.05, 3: 0.05, 4: 0.9}, cost: 15}
  - {id: a2, from: u, to: t, directed: true, capacity: {2: 0.1, 3: 0.9}, cost: 10}
  - {id: a3, from: s, to: v, directed: true, capacity: {2: 0.1, 3: 0.9}, cost: 20}
  - {id: a4, from: v, to: t, directed: true, capacity: {2: 0.05, 3: 0.05, 4: 0.9}, cost: 20}
  - {id: a5, from: v, to: u, directed: true, capacity: {2: 0.1, 3: 0.9}, cost: 20}
  - {id: a6, from: u, to: v, directed: true, capacity: {2: 0.1, 3: 0.9}, cost: 10}

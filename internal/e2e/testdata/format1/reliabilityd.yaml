networks:
  - {name: core, topology: topology.yaml, telemetry: [telemetry.>]}
monitors:
  - name: main
    demand: 60
    alerts:
      - {name: AtRisk, metric: availability, below: 0.95, severity: page, labels: {team: core}}
      - {name: Lasting, metric: availability, below: 0.95, for: 1h}

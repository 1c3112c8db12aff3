networks:
  - {name: backbone, topology: topology.yaml}
monitors:
  - name: paris-wien
    demand: 400G
    schedule: "@every 1m"
    boundary_limit: 200000
    alerts:
      - {name: AtRisk, metric: availability, below: 99.9%, clear: 99.95%, severity: page}

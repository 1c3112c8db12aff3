# yaml-language-server: $schema=/usr/share/reliabilityd/schemas/configuration.schema.json
#
# An example, to be replaced with your own network. The daemon follows changes
# to this file and to those that it names. To try it:
#
#   systemctl enable --now reliabilityd
#   reliabilityd event bridge a1 down    # AtRisk fires
#   reliabilityd status                  # or open http://127.0.0.1:9420
#   reliabilityd event bridge a1 up      # and resolves
#
# /usr/share/doc/reliabilityd/docs/configuration.md lists every key.

networks:
  - name: bridge
    topology: topology.yaml

monitors:
  - name: bridge
    network: bridge
    demand: 5
    budget: 290
    schedule: "@every 30s"
    alerts:
      - {name: AtRisk, metric: availability, below: 0.95, clear: 0.97, severity: page}

# Without a receiver, alerts page nobody. Try yours with "reliabilityd test-alert".
#
# receivers:
#   - {name: alertmanager, type: alertmanager, url: "http://127.0.0.1:9093"}

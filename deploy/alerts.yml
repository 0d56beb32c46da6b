# For the jobs loi-node and loi-relayer. Those that count `not_ready` need something to ask /readyz, as the compose
# file's health checks and a load balancer do.
groups:
  - name: league-of-identity
    rules:
      - alert: LoiDown
        expr: up{job=~"loi-node|loi-relayer"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer. Read its log."

      - alert: LoiRestarting
        expr: changes(process_start_time_seconds{job=~"loi-node|loi-relayer"}[30m]) > 3
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} keeps restarting. Read its log."

      - alert: LoiNodeNotReady
        expr: sum by (instance) (rate(loi_http_request_duration_seconds_count{job="loi-node", code="not_ready"}[3m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} lacks the present share or its pin database. Run loi node check."

      - alert: LoiProviderUnavailable
        expr: sum by (instance) (rate(loi_http_request_duration_seconds_count{job="loi-node", code="provider_unavailable"}[5m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot reach a login provider. Run loi node check."

      - alert: LoiErrors
        expr: sum by (instance, code) (rate(loi_http_request_duration_seconds_count{code=~"internal_error|overloaded"}[5m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} answers {{ $labels.code }}. Read its log."

      # Four fifths of the default pins.maxPins.
      - alert: LoiPinsNearlyFull
        expr: loi_pins > 4e6
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} will soon refuse pins. Look for a flood, or raise pins.maxPins."

      - alert: LoiRelayerNotReady
        expr: sum by (instance) (rate(loi_http_request_duration_seconds_count{job="loi-relayer", code="not_ready"}[3m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} has no ether or cannot reach the chain. Its /readyz says which."

      - alert: LoiRelayerBacklog
        expr: min_over_time(loi_relayer_open_actions[15m]) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has not emptied its queue for a long time. Compare the chain's fees with maxFeeGwei."

      # Four fifths of the default budget.total.
      - alert: LoiRelayerBudgetNearlySpent
        expr: loi_relayer_gas_spent > 8e7
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} will soon refuse members' actions. See who spends, or raise budget.total."

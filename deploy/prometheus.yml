# To be told of alerts, add your Alertmanager under `alerting`.
global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: loi-node
    static_configs:
      - targets: ["node:8400"]
  - job_name: loi-relayer
    static_configs:
      - targets: ["relayer:8500"]

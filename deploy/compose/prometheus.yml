global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - gridlevel/recording.rules.yml
  - gridlevel/alerts.rules.yml
  - gridlevel/bridge.rules.yml

scrape_configs:
  - job_name: gridlevel
    # One address for each replica.
    dns_sd_configs:
      - {names: [controller], type: A, port: 9464, refresh_interval: 10s}
  - job_name: gridlevel-bridge
    static_configs:
      - targets: ["bridge:9465"]

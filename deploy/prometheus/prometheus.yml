global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - recording.rules.yml
  - alerts.rules.yml
  - bridge.rules.yml

scrape_configs:
  # The rules and the dashboard expect this job name. List every replica, not a load balancer.
  - job_name: gridlevel
    static_configs:
      - targets: ["127.0.0.1:9464"]
    # Beyond loopback, /metrics needs a viewer's token unless the server runs with --public-http.
    # authorization:
    #   credentials_file: /etc/prometheus/gridlevel-token
  # If you run gridlevel-bridge:
  # - job_name: gridlevel-bridge
  #   static_configs:
  #     - targets: ["127.0.0.1:9465"]  # OCPP. The MQTT bridge has port 9466, and OpenADR 9467.

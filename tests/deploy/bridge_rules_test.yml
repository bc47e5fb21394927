rule_files: [../../deploy/prometheus/bridge.rules.yml]
evaluation_interval: 1m

tests:
  - name: each alert fires for the zone that is ill, and not for the one that is well
    interval: 1m
    input_series:
      - {series: 'up{job="gridlevel-bridge", instance="ill"}', values: 1 0x10}
      - {series: 'up{job="gridlevel-bridge", instance="well"}', values: 1 0 1x10}
      - {series: 'gridlevel_bridge_zone_reachable{zone="ill"}', values: 1 0x10}
      - {series: 'gridlevel_bridge_zone_reachable{zone="well"}', values: 1x10}
      - {series: 'gridlevel_ocpp_cars{zone="ill", state="asleep"}', values: 0 1x10}
      - {series: 'gridlevel_ocpp_cars{zone="ill", state="uncontrolled"}', values: 0 1x10}
      - {series: 'gridlevel_ocpp_cars{zone="well", state="asleep"}', values: 0x10}
      - {series: 'gridlevel_ocpp_cars{zone="well", state="held"}', values: 9x10}
      - {series: 'gridlevel_ocpp_chargers_without_fallback{zone="bare"}', values: 1x10}
      - {series: 'gridlevel_ocpp_fallback_excess_watts{zone="ill"}', values: 2400x10}
      - {series: 'gridlevel_ocpp_fallback_excess_watts{zone="well"}', values: 0x10}
      - {series: 'gridlevel_ocpp_notice_too_short{zone="ill"}', values: 1x10}
      - {series: 'gridlevel_ocpp_notice_too_short{zone="well"}', values: 0x10}
      - {series: 'gridlevel_mqtt_broker_reachable{zone="ill"}', values: 1 0x10}
      - {series: 'gridlevel_mqtt_broker_reachable{zone="well"}', values: 1x10}
      - {series: 'gridlevel_mqtt_storage_failing{zone="ill"}', values: 1x10}
      - {series: 'gridlevel_mqtt_storage_failing{zone="well"}', values: 0x10}
      - {series: 'gridlevel_mqtt_lagging_plugs{zone="ill"}', values: 1x10}
      - {series: 'gridlevel_mqtt_lagging_plugs{zone="well"}', values: 0x6 1x4}
      - {series: 'gridlevel_mqtt_failed_runs_total{zone="ill"}', values: 0 1x10}
      - {series: 'gridlevel_mqtt_failed_runs_total{zone="well"}', values: 3x10}
      - {series: 'gridlevel_openadr_stale{zone="ill"}', values: 0 1x10}
      - {series: 'gridlevel_openadr_stale{zone="well"}', values: 0x10}
    promql_expr_test:
      - expr: count by (alertname, zone, instance) (ALERTS{alertstate="firing"})
        eval_time: 8m
        exp_samples:
          - {labels: '{alertname="GridlevelBridgeDown", instance="ill"}', value: 1}
          - {labels: '{alertname="GridlevelBridgeCutOff", zone="ill"}', value: 1}
          - {labels: '{alertname="GridlevelCarNotWaking", zone="ill"}', value: 1}
          - {labels: '{alertname="GridlevelChargerUncontrolled", zone="ill"}', value: 1}
          - {labels: '{alertname="GridlevelChargerUncontrolled", zone="bare"}', value: 1}
          - {labels: '{alertname="GridlevelFallbackOverLimit", zone="ill"}', value: 1}
          - {labels: '{alertname="GridlevelNoticeTooShort", zone="ill"}', value: 1}
          - {labels: '{alertname="GridlevelBrokerUnreachable", zone="ill"}', value: 1}
          - {labels: '{alertname="GridlevelBridgeStorageFailing", zone="ill"}', value: 1}
          - {labels: '{alertname="GridlevelPlugNotAnswering", zone="ill"}', value: 1}
          - {labels: '{alertname="GridlevelApplianceDidNotRun", zone="ill"}', value: 1}
          - {labels: '{alertname="GridlevelGridDataStale", zone="ill"}', value: 1}

# Each test has a subject that must alert and, where it can, one beside it that must not.
rule_files:
  - ../../deploy/prometheus/recording.rules.yml
  - ../../deploy/prometheus/alerts.rules.yml
evaluation_interval: 1m
group_eval_order: [gridlevel.gauges, gridlevel.rates, gridlevel.controllers, gridlevel.zones]

tests:
  - name: a zone that changes owner is counted once
    interval: 1m
    input_series:
      # At 5m, the last scrape of a and the first of b both hold the zone.
      - {series: 'gridlevel_zone_info{instance="a", zone="z"}', values: 1x5 stale}
      - {series: 'gridlevel_zone_info{instance="b", zone="z"}', values: _x5 1x10}
      - {series: 'gridlevel_load_watts{instance="a", zone="z"}', values: 600x5 stale}
      - {series: 'gridlevel_load_watts{instance="b", zone="z"}', values: _x5 600x10}
      - {series: 'gridlevel_capacity_watts{instance="a", zone="z"}', values: 1000x5 stale}
      - {series: 'gridlevel_capacity_watts{instance="b", zone="z"}', values: _x5 1000x10}
      - {series: 'gridlevel_reoptimization_gain_ratio{instance="a", zone="z"}', values: 0.5x15}
      - {series: 'gridlevel_reoptimization_gain_ratio{instance="b", zone="z"}', values: _x5 0.25x10}
      - {series: 'gridlevel_requests_total{instance="a", zone="z", outcome="accepted"}', values: 0+60x5 300x9}
      - {series: 'gridlevel_requests_total{instance="b", zone="z", outcome="accepted"}', values: _x5 0+60x10}
    promql_expr_test:
      - expr: zone:gridlevel_load_watts:max + 0
        eval_time: 5m
        exp_samples: [{labels: '{zone="z"}', value: 600}]
      - expr: zone:gridlevel_load_per_capacity:ratio + 0
        eval_time: 5m
        exp_samples: [{labels: '{zone="z"}', value: 0.6}]
      - expr: zone:gridlevel_reoptimization_gain_ratio:max + 0
        eval_time: 6m
        exp_samples: [{labels: '{zone="z"}', value: 0.25}]
      - expr: round(max_over_time(zone_outcome:gridlevel_requests:rate5m[15m]), 0.01)
        eval_time: 15m
        exp_samples: [{labels: '{zone="z", outcome="accepted"}', value: 1}]

  - name: the saving has the right sign, and is absent before any load
    interval: 1m
    input_series:
      - {series: 'gridlevel_cost{zone="plain"}', values: '75'}
      - {series: 'gridlevel_uncontrolled_cost{zone="plain"}', values: '100'}
      - {series: 'gridlevel_cost{zone="paid"}', values: '-150'}
      - {series: 'gridlevel_uncontrolled_cost{zone="paid"}', values: '-100'}
      - {series: 'gridlevel_cost{zone="new"}', values: '0'}
      - {series: 'gridlevel_uncontrolled_cost{zone="new"}', values: '0'}
    promql_expr_test:
      - expr: zone:gridlevel_cost_saved:ratio + 0
        exp_samples: [{labels: '{zone="plain"}', value: 0.25}, {labels: '{zone="paid"}', value: 0.5}]

  - name: one replica goes down, then the other
    interval: 1m
    input_series:
      - {series: 'up{job="gridlevel", instance="a"}', values: 1 0x20}
      - {series: 'up{job="gridlevel", instance="b"}', values: 1x10 0x10}
      - {series: 'up{job="other", instance="c"}', values: 1x20}
    alert_rule_test:
      - {alertname: GridlevelDown, eval_time: 10m}
      - alertname: GridlevelReplicaDown
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, job: gridlevel, instance: a}
            exp_annotations:
              summary: a does not answer, while other replicas do.
              action: Restart it, or remove it from the scrape targets. Its zones move by themselves.
      - {alertname: GridlevelReplicaDown, eval_time: 15m}
      - alertname: GridlevelDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No controller answers. Meters run at the starts that they hold, and can book nothing.
              action: Start gridleveld, and read the last lines of its log for why it stopped.

  - name: storage fails and recovers
    interval: 1m
    input_series:
      - {series: 'gridlevel_serving{instance="a"}', values: 1 0x4 1x10}
      - {series: 'gridlevel_serving{instance="b"}', values: 1x20}
      - {series: 'gridlevel_storage_failures_total{instance="b"}', values: 0x12 1+1x7}
    alert_rule_test:
      - alertname: GridlevelStorageFailing
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations:
              summary: a cannot commit, or turns meters away.
              action: The log names the cause. Free disk space, bring PostgreSQL back, renew the certificate or raise max-streams.
      - {alertname: GridlevelStorageFailing, eval_time: 10m}
      - alertname: GridlevelStorageFailing
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: critical, instance: b}
            exp_annotations:
              summary: b cannot commit, or turns meters away.
              action: The log names the cause. Free disk space, bring PostgreSQL back, renew the certificate or raise max-streams.

  - name: descriptors run out
    interval: 1m
    input_series:
      - {series: 'process_open_fds{job="gridlevel", instance="a"}', values: 50x9 95x10}
      - {series: 'process_max_fds{job="gridlevel", instance="a"}', values: 100x20}
    alert_rule_test:
      - {alertname: GridlevelOutOfDescriptors, eval_time: 9m}
      - alertname: GridlevelOutOfDescriptors
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, job: gridlevel, instance: a}
            exp_annotations:
              summary: a uses 95% of its file descriptors.
              action: Each connected meter takes one. Raise the hard limit or add a replica.

  - name: a zone is left without an owner
    interval: 1m
    input_series:
      - {series: 'gridlevel_serving{instance="b"}', values: 1x50}
      - {series: 'gridlevel_zone_info{instance="a", zone="lost"}', values: 1x5 stale}
      - {series: 'gridlevel_zone_info{instance="a", zone="moved"}', values: 1x5 stale}
      - {series: 'gridlevel_zone_info{instance="b", zone="moved"}', values: _x7 1x43}
    alert_rule_test:
      - alertname: GridlevelZoneNotServed
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, zone: lost}
            exp_annotations:
              summary: No replica serves lost.
              action: Unless it was deleted, search the replicas' logs for its name.
      - {alertname: GridlevelZoneNotServed, eval_time: 45m}

  - name: near and over capacity
    interval: 1m
    input_series:
      - {series: 'gridlevel_load_watts{zone="full"}', values: 950x20}
      - {series: 'gridlevel_capacity_watts{zone="full"}', values: 1000x20}
      - {series: 'gridlevel_load_watts{zone="fine"}', values: 800x20}
      - {series: 'gridlevel_capacity_watts{zone="fine"}', values: 1000x20}
      - {series: 'gridlevel_load_watts{zone="unlimited"}', values: 5000x20}
      - {series: 'gridlevel_overload_watts{zone="full"}', values: 0x10 2500x9}
      - {series: 'gridlevel_overload_watts{zone="fine"}', values: 0x20}
    alert_rule_test:
      - {alertname: GridlevelNearCapacity, eval_time: 10m}
      - alertname: GridlevelNearCapacity
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, zone: full}
            exp_annotations:
              summary: full runs at 95% of its capacity.
              action: Check the base-load forecast, and run `gridlevel reoptimize --objective peak --apply`.
      - {alertname: GridlevelOverCapacity, eval_time: 10m}
      - alertname: GridlevelOverCapacity
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: critical, zone: full}
            exp_annotations:
              summary: The plan of full exceeds a capacity by 2.5kW.
              action: See where and when with `gridlevel zone show`. Run `gridlevel reoptimize --apply`, then cancel what still does not fit.

  - name: rejections rise
    interval: 1m
    input_series:
      - {series: 'gridlevel_requests_total{zone="bad", outcome="accepted"}', values: 0+30x20}
      - {series: 'gridlevel_requests_total{zone="bad", outcome="rejected"}', values: 0+10x20}
      - {series: 'gridlevel_requests_total{zone="bad", outcome="done"}', values: 0+900x20}
      - {series: 'gridlevel_requests_total{zone="fine", outcome="accepted"}', values: 0+100x20}
      - {series: 'gridlevel_requests_total{zone="fine", outcome="rejected"}', values: 0+1x20}
      - {series: 'gridlevel_requests_total{zone="idle", outcome="rejected"}', values: 5x20}
    alert_rule_test:
      - alertname: GridlevelRejectionsRising
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, zone: bad}
            exp_annotations:
              summary: bad rejects 25% of its requests.
              action: Look at gridlevel_rejections_total by reason. `capacity` is a full zone; most others are a meter's fault.

  - name: admission is slow
    interval: 1m
    input_series:
      - {series: 'gridlevel_admission_duration_seconds_bucket{zone="slow", le="0.25"}', values: 0x20}
      - {series: 'gridlevel_admission_duration_seconds_bucket{zone="slow", le="1"}', values: 0x20}
      - {series: 'gridlevel_admission_duration_seconds_bucket{zone="slow", le="+Inf"}', values: 0+60x20}
      - {series: 'gridlevel_admission_duration_seconds_bucket{zone="fine", le="0.25"}', values: 0+60x20}
      - {series: 'gridlevel_admission_duration_seconds_bucket{zone="fine", le="1"}', values: 0+60x20}
      - {series: 'gridlevel_admission_duration_seconds_bucket{zone="fine", le="+Inf"}', values: 0+60x20}
    alert_rule_test:
      - alertname: GridlevelSlowAdmission
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, zone: slow}
            exp_annotations:
              summary: One answer in a hundred in slow takes over 1s.
              action: If commits are slow too, look at the disk or database. Otherwise add CPU or choose a cheaper policy.

  - name: prices run out
    interval: 1m
    input_series:
      - {series: 'gridlevel_series_remaining_seconds{zone="z", series="price"}', values: 21900-60x30}
      - {series: 'gridlevel_series_remaining_seconds{zone="z", series="base_load"}', values: 86400-60x30}
    alert_rule_test:
      - {alertname: GridlevelSeriesStale, eval_time: 15m}
      - alertname: GridlevelSeriesStale
        eval_time: 25m
        exp_alerts:
          - exp_labels: {severity: warning, zone: z, series: price}
            exp_annotations:
              summary: The price series of z has less than 6 hours left.
              action: Mend the job that runs `gridlevel series add`, or remove the series with `gridlevel series clear`.

  - name: far from hindsight
    interval: 1m
    input_series:
      - {series: 'gridlevel_hindsight_ratio{zone="far"}', values: 1.5x400}
      - {series: 'gridlevel_hindsight_ratio{zone="near"}', values: 1.05x400}
      - {series: 'gridlevel_hindsight_ratio{zone="cars"}', values: 1.5x400}
      - {series: 'gridlevel_delivered_energy_joules{zone="cars", kind="best_effort"}', values: 0+9x400}
      - {series: 'gridlevel_delivered_energy_joules{zone="far", kind="best_effort"}', values: 0x400}
    alert_rule_test:
      - {alertname: GridlevelFarFromHindsight, eval_time: 5h}
      - alertname: GridlevelFarFromHindsight
        eval_time: 6h5m
        exp_alerts:
          - exp_labels: {severity: info, zone: far}
            exp_annotations:
              summary: The last day of far cost 1.50 times its lower bound.
              action: Try `gridlevel zone set --policy forecast`, or run `gridlevel reoptimize --apply` regularly.

  - name: requests get nothing, in a busy zone and in two that are no worry
    interval: 1m
    input_series:
      - {series: 'gridlevel_done_requests{zone="poor", kind="best_effort", got="nothing"}', values: 7 11x30}
      - {series: 'gridlevel_done_requests{zone="poor", kind="best_effort", got="full"}', values: 900 936x30}
      - {series: 'gridlevel_done_requests{zone="small", kind="best_effort", got="nothing"}', values: 0 2x30}
      - {series: 'gridlevel_done_requests{zone="large", kind="best_effort", got="nothing"}', values: 0 4x30}
      - {series: 'gridlevel_done_requests{zone="large", kind="best_effort", got="full"}', values: 0 400x30}
    alert_rule_test:
      - alertname: GridlevelPoorService
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, zone: poor}
            exp_annotations:
              summary: 10% of the last day's requests in poor got nothing.
              action: If the zone ran at its capacity, it needs more. Otherwise raise the weight of delivery with `gridlevel zone set --delivery-weight`.

  - name: readings stop at a zone and at one of its circuits, and come back at the zone
    interval: 1m
    input_series:
      - {series: 'gridlevel_readings_stopped{zone="z"}', values: 0 1x5 0x10}
      - {series: 'gridlevel_readings_stopped{zone="z", circuit="garage"}', values: 0x5 1x10}
      - {series: 'gridlevel_readings_stopped{zone="well"}', values: 0x20}
    alert_rule_test:
      - alertname: GridlevelReadingsStopped
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: warning, zone: z}
            exp_annotations:
              summary: No readings come for z.
              action: Check the meter that `measured_by` names, and its link. Until it is back, the zone keeps room for its fallback load.
      - alertname: GridlevelReadingsStopped
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, zone: z, circuit: garage}
            exp_annotations:
              summary: No readings come for z, circuit garage.
              action: Check the meter that `measured_by` names, and its link. Until it is back, the zone keeps room for its fallback load.

# One series for each zone, whichever replica serves it.
groups:
  # Only a zone's owner reports its gauges, but during a handover Prometheus can hold the old
  # owner's last scrape beside the new owner's first. Hence max, never sum.
  - name: gridlevel.gauges
    rules:
      - record: zone:gridlevel_zone_info:max
        expr: max by (zone) (gridlevel_zone_info)
      - record: zone:gridlevel_load_watts:max
        expr: max by (zone) (gridlevel_load_watts)
      - record: zone:gridlevel_uncontrolled_load_watts:max
        expr: max by (zone) (gridlevel_uncontrolled_load_watts)
      - record: zone:gridlevel_planned_peak_watts:max
        expr: max by (zone) (gridlevel_planned_peak_watts)
      - record: zone:gridlevel_capacity_watts:max
        expr: max by (zone) (gridlevel_capacity_watts)
      - record: zone:gridlevel_overload_watts:max
        expr: max by (zone) (gridlevel_overload_watts)
      - record: zone:gridlevel_hindsight_ratio:max
        expr: max by (zone) (gridlevel_hindsight_ratio)
      - record: zone_state:gridlevel_open_requests:max
        expr: max by (zone, state) (gridlevel_open_requests)
      - record: zone_series:gridlevel_series_remaining_seconds:max
        expr: max by (zone, series) (gridlevel_series_remaining_seconds)
      - record: zone:gridlevel_load_per_capacity:ratio
        expr: max by (zone) (gridlevel_load_watts / (gridlevel_capacity_watts > 0))
      - record: zone:gridlevel_longest_wait_seconds:max
        expr: max by (zone) (gridlevel_longest_wait_seconds)
      - record: zone_kind:gridlevel_asked_energy_joules:max
        expr: max by (zone, kind) (gridlevel_asked_energy_joules)
      - record: zone_kind:gridlevel_delivered_energy_joules:max
        expr: max by (zone, kind) (gridlevel_delivered_energy_joules)
      - record: zone_kind:gridlevel_waited_seconds:max
        expr: max by (zone, kind) (gridlevel_waited_seconds)
      - record: zone_kind_got:gridlevel_done_requests:max
        expr: max by (zone, kind, got) (gridlevel_done_requests)
      # A late report can lower these totals, so they are gauges, and a day's worth is their rise.
      - record: zone_got:gridlevel_done_requests:rise1d
        expr: >
          sum by (zone, got) (
            zone_kind_got:gridlevel_done_requests:max
            - min_over_time(zone_kind_got:gridlevel_done_requests:max[1d]))
      - record: zone:gridlevel_bill:max
        expr: max by (zone) (gridlevel_bill)
      - record: zone:gridlevel_uncontrolled_bill:max
        expr: max by (zone) (gridlevel_uncontrolled_bill)
      - record: zone:gridlevel_peak_watts:max
        expr: max by (zone) (gridlevel_peak_watts)
      - record: zone:gridlevel_uncontrolled_peak_watts:max
        expr: max by (zone) (gridlevel_uncontrolled_peak_watts)
      - record: zone:gridlevel_paid_peak_watts:max
        expr: max by (zone) (gridlevel_paid_peak_watts)
      - record: zone:gridlevel_load_factor_ratio:max
        expr: max by (zone) (gridlevel_load_factor_ratio)
      - record: zone:gridlevel_uncontrolled_load_factor_ratio:max
        expr: max by (zone) (gridlevel_uncontrolled_load_factor_ratio)
      - record: zone:gridlevel_fullest_limit_ratio:max
        expr: max by (zone) (gridlevel_fullest_limit_ratio)
      - record: zone_circuit:gridlevel_circuit_load_per_capacity:ratio
        expr: >
          max by (zone, circuit) (
            gridlevel_circuit_load_watts / (gridlevel_circuit_capacity_watts > 0))
      - record: zone_circuit:gridlevel_measured_load_watts:max
        expr: max by (zone, circuit) (gridlevel_measured_load_watts)
      - record: zone_circuit:gridlevel_readings_stopped:max
        expr: max by (zone, circuit) (gridlevel_readings_stopped)
      # Negative prices can make a cost negative.
      - record: zone:gridlevel_cost_saved:ratio
        expr: >
          max by (zone) (
            (gridlevel_uncontrolled_cost - gridlevel_cost) / abs(gridlevel_uncontrolled_cost != 0))
      # A former owner goes on reporting the last re-optimization that it ran.
      - record: zone:gridlevel_reoptimization_gain_ratio:max
        expr: >
          max by (zone) (
            gridlevel_reoptimization_gain_ratio and on (instance, zone) gridlevel_zone_info)
      - record: zone:gridlevel_reoptimization_gap_ratio:max
        expr: >
          max by (zone) (
            gridlevel_reoptimization_gap_ratio and on (instance, zone) gridlevel_zone_info)

  # Each process counts only what it did itself, so rates add up over replicas.
  - name: gridlevel.rates
    rules:
      - record: zone_outcome:gridlevel_requests:rate5m
        expr: sum by (zone, outcome) (rate(gridlevel_requests_total[5m]))
      - record: zone:gridlevel_rejected_requests:ratio_rate5m
        expr: >
          sum by (zone) (zone_outcome:gridlevel_requests:rate5m{outcome="rejected"})
          / (sum by (zone) (
              zone_outcome:gridlevel_requests:rate5m{outcome=~"accepted|replaced|rejected"}) > 0)
      - record: zone:gridlevel_admission_duration_seconds:p99_5m
        expr: >
          histogram_quantile(0.99,
            sum by (zone, le) (rate(gridlevel_admission_duration_seconds_bucket[5m]))) >= 0

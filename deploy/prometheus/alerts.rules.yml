# These build on recording.rules.yml.
groups:
  - name: gridlevel.controllers
    rules:
      - alert: GridlevelDown
        expr: absent(up{job="gridlevel"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No controller answers. Meters run at the starts that they hold, and can book nothing.
          action: Start gridleveld, and read the last lines of its log for why it stopped.
      - alert: GridlevelReplicaDown
        expr: up{job="gridlevel"} == 0 and on (job) up == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer, while other replicas do."
          action: Restart it, or remove it from the scrape targets. Its zones move by themselves.
      - alert: GridlevelStorageFailing
        expr: >
          max by (instance) (
            gridlevel_serving == 0 or increase(gridlevel_storage_failures_total[2m]) > 0)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot commit, or turns meters away."
          action: The log names the cause. Free disk space, bring PostgreSQL back, renew the certificate or raise max-streams.
      - alert: GridlevelOutOfDescriptors
        expr: process_open_fds{job="gridlevel"} / process_max_fds > 0.9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} uses {{ $value | humanizePercentage }} of its file descriptors."
          action: Each connected meter takes one. Raise the hard limit or add a replica.

  - name: gridlevel.zones
    rules:
      - alert: GridlevelZoneNotServed
        expr: >
          (max_over_time(zone:gridlevel_zone_info:max[30m]) unless zone:gridlevel_zone_info:max)
          and on () gridlevel_serving == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "No replica serves {{ $labels.zone }}."
          action: Unless it was deleted, search the replicas' logs for its name.
      - alert: GridlevelOverCapacity
        expr: zone:gridlevel_overload_watts:max > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The plan of {{ $labels.zone }} exceeds a capacity by {{ $value | humanize }}W."
          action: See where and when with `gridlevel zone show`. Run `gridlevel reoptimize --apply`, then cancel what still does not fit.
      - alert: GridlevelNearCapacity
        expr: zone:gridlevel_load_per_capacity:ratio > 0.9
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.zone }} runs at {{ $value | humanizePercentage }} of its capacity."
          action: Check the base-load forecast, and run `gridlevel reoptimize --objective peak --apply`.
      - alert: GridlevelRejectionsRising
        expr: zone:gridlevel_rejected_requests:ratio_rate5m > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.zone }} rejects {{ $value | humanizePercentage }} of its requests."
          action: Look at gridlevel_rejections_total by reason. `capacity` is a full zone; most others are a meter's fault.
      - alert: GridlevelPoorService
        # In a small zone, one or two who leave early are no sign of anything.
        expr: >
          (sum by (zone) (zone_got:gridlevel_done_requests:rise1d{got="nothing"}) >= 3)
          / sum by (zone) (zone_got:gridlevel_done_requests:rise1d) > 0.05
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the last day's requests in {{ $labels.zone }} got nothing."
          action: If the zone ran at its capacity, it needs more. Otherwise raise the weight of delivery with `gridlevel zone set --delivery-weight`.
      - alert: GridlevelSlowAdmission
        expr: zone:gridlevel_admission_duration_seconds:p99_5m > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "One answer in a hundred in {{ $labels.zone }} takes over {{ $value | humanizeDuration }}."
          action: If commits are slow too, look at the disk or database. Otherwise add CPU or choose a cheaper policy.
      - alert: GridlevelSeriesStale
        expr: zone_series:gridlevel_series_remaining_seconds:max < 6 * 3600
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.series }} series of {{ $labels.zone }} has less than 6 hours left."
          action: Mend the job that runs `gridlevel series add`, or remove the series with `gridlevel series clear`.
      - alert: GridlevelReadingsStopped
        # The zone's own timeout has passed already.
        expr: zone_circuit:gridlevel_readings_stopped:max == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "No readings come for {{ $labels.zone }}{{ with $labels.circuit }}, circuit {{ . }}{{ end }}."
          action: Check the meter that `measured_by` names, and its link. Until it is back, the zone keeps room for its fallback load.
      - alert: GridlevelFarFromHindsight
        # Best-effort loads start early on purpose, since their drivers may leave.
        expr: >
          zone:gridlevel_hindsight_ratio:max > 1.25
          unless on (zone) delta(zone_kind:gridlevel_delivered_energy_joules:max{kind="best_effort"}[2d]) > 0
        for: 6h
        labels: {severity: info}
        annotations:
          summary: 'The last day of {{ $labels.zone }} cost {{ $value | printf "%.2f" }} times its lower bound.'
          action: Try `gridlevel zone set --policy forecast`, or run `gridlevel reoptimize --apply` regularly.

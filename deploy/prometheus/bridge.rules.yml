groups:
  - name: gridlevel.bridges
    rules:
      - alert: GridlevelBridgeDown
        expr: up{job="gridlevel-bridge"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The bridge at {{ $labels.instance }} does not answer. Cars fall back to their safe current.
          action: Start gridlevel-bridge, and read the last lines of its log for why it stopped.
      - alert: GridlevelBridgeCutOff
        expr: gridlevel_bridge_zone_reachable == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A bridge cannot reach {{ $labels.zone }}. Cars fall back to their safe current.
          action: The bridge's log names the cause. Check the controller, the zone's name and the credentials.
      - alert: GridlevelCarNotWaking
        expr: gridlevel_ocpp_cars{state="asleep"} > 0
        labels: {severity: warning}
        annotations:
          summary: Cars in {{ $labels.zone }} draw no power though their run has begun.
          action: The bridge's log names the charger. Have the car replugged, and set pre-charge or never-delay for it.
      - alert: GridlevelChargerUncontrolled
        expr: gridlevel_ocpp_cars{state="uncontrolled"} > 0 or gridlevel_ocpp_chargers_without_fallback > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A charger in {{ $labels.zone }} refuses or ignores charging profiles.
          action: The bridge's log names it. Turn on its smart charging, or set its quirks.
      - alert: GridlevelFallbackOverLimit
        expr: gridlevel_ocpp_fallback_excess_watts > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: In an outage, the chargers in {{ $labels.zone }} could pass a limit by {{ $value | humanize }}W.
          action: The bridge's log names the limit. Lower the fallback current, or protect that circuit in another way.
      - alert: GridlevelNoticeTooShort
        expr: gridlevel_ocpp_notice_too_short == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A charger in {{ $labels.zone }} answers more slowly than the zone's notice allows.
          action: Raise it with `gridlevel zone set --notice`, to twice gridlevel_ocpp_slowest_answer_seconds.

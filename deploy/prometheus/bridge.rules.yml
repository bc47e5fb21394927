groups:
  - name: gridlevel.bridges
    rules:
      - alert: GridlevelBridgeDown
        expr: up{job="gridlevel-bridge"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The bridge at {{ $labels.instance }} does not answer. Cars fall back to their safe current, and nothing new is booked.
          action: Start gridlevel-bridge, and read the last lines of its log for why it stopped.
      - alert: GridlevelBridgeCutOff
        expr: gridlevel_bridge_zone_reachable == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A bridge cannot reach {{ $labels.zone }}. Cars fall back to their safe current, and nothing new is booked.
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
      - alert: GridlevelBrokerUnreachable
        expr: gridlevel_mqtt_broker_reachable == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The MQTT bridge of {{ $labels.zone }} cannot reach its broker, so no plug is switched on.
          action: The bridge's log names the cause. Check the broker, its certificate and the password.
      - alert: GridlevelBridgeStorageFailing
        expr: gridlevel_mqtt_storage_failing == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The MQTT bridge of {{ $labels.zone }} cannot store its bookings, so a restart may lose some.
          action: The bridge's log names the cause. Free some room in its data-dir.
      - alert: GridlevelPlugNotAnswering
        expr: gridlevel_mqtt_lagging_plugs > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A smart plug in {{ $labels.zone }} has not switched as it should.
          action: Check that it is online, and that its plug and topic settings are right.
      - alert: GridlevelApplianceDidNotRun
        expr: increase(gridlevel_mqtt_failed_runs_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: The run of a device in {{ $labels.zone }} did not take place.
          action: The bridge's log and the device's booking topic give the reason. Start it again.
      - alert: GridlevelGridDataStale
        expr: gridlevel_openadr_stale == 1
        labels: {severity: critical}
        annotations:
          summary: The grid operator's events for {{ $labels.zone }} are stale, so a new limit may be missed.
          action: The bridge's log says why its polls fail. The last prices and limits hold meanwhile.

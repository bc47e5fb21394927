#!/bin/bash
# Synthetic meters for the controller at $GRIDLEVEL_SERVER, on the real clock. A "day" lasts ten
# minutes: most requests come in its first three, and must be done within the next six to nine.
set -u

ZONES=(default north south)

until gridlevel zone list >/dev/null; do
  ((SECONDS < 120)) || exit 1
  sleep 1
done
for zone in "${ZONES[@]}"; do
  gridlevel zone show "$zone" &>/dev/null || gridlevel zone create "$zone" >/dev/null
  gridlevel zone set "$zone" --slot 5s --notice 5s --retention 1d || exit
  gridlevel series set base-load 20kW --zone "$zone"
  gridlevel series set capacity 160kW --zone "$zone"
done

for ((round = 1; ; round++)); do
  for zone in "${ZONES[@]}"; do
    if ((SECONDS % 600 < 180 || RANDOM % 10 == 0)); then
      gridlevel submit --zone "$zone" --meter "home-$((RANDOM % 200))" --power "$((2 + RANDOM % 10))kW" \
        --duration "$((20 + RANDOM % 80))s" --by "$((360 + RANDOM % 180))s" >/dev/null
    fi
    ((round % 15 != 0)) || gridlevel reoptimize --zone "$zone" --apply --time-limit 200ms
  done
  sleep 2
done

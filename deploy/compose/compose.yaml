# A demonstration on one machine: it has no credentials, so its ports are published on loopback only.
#
#   docker compose up --build                              one controller on SQLite
#   COMPOSE_PROFILES=replicas docker compose up --build    three replicas on PostgreSQL

x-gridlevel: &gridlevel
  build: ../..
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  restart: unless-stopped

services:
  controller:
    <<: *gridlevel
    profiles: [single]
    environment:
      GRIDLEVEL_INSECURE: "true"
      GRIDLEVEL_PUBLIC_HTTP: "true"
    volumes: ["data:/var/lib/gridlevel"]
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:9464:9464"]

  replica:
    <<: *gridlevel
    profiles: [replicas]
    deploy: {replicas: 3}
    entrypoint: [sh, -c, 'exec gridleveld --advertise "$$(hostname):50051"']
    environment:
      GRIDLEVEL_INSECURE: "true"
      GRIDLEVEL_PUBLIC_HTTP: "true"
      GRIDLEVEL_DATABASE: postgresql://gridlevel:demo@postgres/gridlevel
    # Meters and Prometheus find the replicas under the single controller's name.
    networks: {default: {aliases: [controller]}}
    ports: ["127.0.0.1::50051", "127.0.0.1::9464"]
    depends_on: {postgres: {condition: service_healthy}}

  postgres:
    image: docker.io/library/postgres:15
    profiles: [replicas]
    environment: {POSTGRES_USER: gridlevel, POSTGRES_PASSWORD: demo}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=gridlevel]
      interval: 2s
      retries: 30

  # Chargers connect to ws://127.0.0.1:9000/ID.
  bridge:
    <<: *gridlevel
    entrypoint: [gridlevel-bridge, ocpp]
    environment:
      GRIDLEVEL_BRIDGE_INSECURE: "true"
      GRIDLEVEL_BRIDGE_SERVER: controller:50051
    volumes: ["bridge:/var/lib/gridlevel"]
    ports: ["127.0.0.1:9000:9000", "127.0.0.1:9465:9465"]

  meters:
    <<: *gridlevel
    init: true
    entrypoint: [bash, /meters.sh]
    environment: {GRIDLEVEL_SERVER: "controller:50051"}
    volumes: ["./meters.sh:/meters.sh:ro"]
    healthcheck: {disable: true}

  prometheus:
    image: docker.io/prom/prometheus:v2.53.0
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../prometheus:/etc/prometheus/gridlevel:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    image: docker.io/grafana/grafana:11.1.0
    environment:
      PROMETHEUS_URL: http://prometheus:9090
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/gridlevel.json
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/etc/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]

volumes:
  bridge:
  data:
  postgres:
  prometheus:

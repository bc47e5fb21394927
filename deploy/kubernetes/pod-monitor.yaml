apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: gridlevel
spec:
  # Gives job="gridlevel", which the rules expect.
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels: {app.kubernetes.io/name: gridlevel}
  podMetricsEndpoints:
    - port: http
      interval: 15s
      authorization:
        credentials: {name: gridlevel-scrape, key: token}

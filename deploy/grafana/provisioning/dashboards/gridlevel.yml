apiVersion: 1
providers:
  - name: gridlevel
    type: file
    options:
      path: /etc/grafana/dashboards

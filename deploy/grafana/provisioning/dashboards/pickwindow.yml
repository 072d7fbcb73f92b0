apiVersion: 1
providers:
  - name: pickwindow
    type: file
    options:
      path: /etc/grafana/dashboards

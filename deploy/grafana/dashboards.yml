apiVersion: 1
providers:
  - name: imrw
    type: file
    options:
      path: /var/lib/grafana/dashboards

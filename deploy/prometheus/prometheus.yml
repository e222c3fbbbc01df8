global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: imrw
    static_configs:
      - targets: ["worker:8080"]

  # The workers of the cluster profile. Without it their names do not resolve, and there are no targets.
  - job_name: imrw-cluster
    dns_sd_configs:
      - names: ["member-1", "member-2", "member-3"]
        type: A
        port: 8080

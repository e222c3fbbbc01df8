groups:
  - name: imrw
    rules:
      - alert: ImRwWorkerDown
        expr: up{job=~"imrw.*"} == 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "Worker {{ $labels.instance }} cannot be scraped."

      # A job whose workers are all dead, or whose targets have vanished within the last day; or else no worker of any job.
      - alert: ImRwNoWorker
        expr: group by (job) (last_over_time(imrw_health[1d]) or up{job=~"imrw.*"}) unless on (job) imrw_health or on () absent(imrw_health)
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "No worker answers, so no seed sets are being published."

      - alert: ImRwNoLeader
        expr: sum by (job) (imrw_leader) < 1
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "No worker is publishing seed sets."

      - alert: ImRwNothingPublished
        expr: min by (job) (imrw_unpublished_age_seconds and imrw_health > 0) > 120
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "Input has been waiting for over two minutes with no new seed set; /health/ready says why."

      - alert: ImRwUnhealthy
        expr: imrw_health == 0
        for: 15m
        labels:
          severity: critical
        annotations:
          summary: "Worker {{ $labels.instance }} is still catching up, or is over its memory budget."

      - alert: ImRwDegraded
        expr: imrw_health == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Worker {{ $labels.instance }} is degraded; /health/ready says why."

      - alert: ImRwFallingBehind
        expr: min_over_time(imrw_lag[5m]) > 100000
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Worker {{ $labels.instance }} stays over 100,000 records behind."

      - alert: ImRwSeedsStale
        expr: histogram_quantile(0.9, sum by (job, le) (rate(imrw_freshness_seconds_bucket[5m]))) > 30
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "Events take over 30 seconds to reach a seed set."

      - alert: ImRwSnapshotOld
        expr: imrw_snapshot_age_seconds > 900
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Worker {{ $labels.instance }} has had no current snapshot for 15 minutes."

      - alert: ImRwDeadLetters
        expr: sum by (job) (rate(imrw_dead_letters_total[10m])) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Input records are being refused; their reason header says why."

      - alert: ImRwMemoryNearBudget
        expr: imrw_memory_used_bytes / imrw_memory_budget_bytes > 0.8
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "Worker {{ $labels.instance }} uses over 80% of its memory budget."

      - alert: ImRwClusterMemberCutOff
        expr: imrw_cluster_joined == 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "Worker {{ $labels.instance }} is not in its cluster, or cannot reach Redis."

      - alert: ImRwClusterRoundsFailing
        expr: sum by (job) (rate(imrw_cluster_cuts_total{outcome="failed"}[2m])) > 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "Rounds keep failing because a member does not do its part; /health/ready says which."

      - alert: ImRwClusterShrunk
        expr: max by (job) (max_over_time(imrw_cluster_members{state="ready"}[1h])) - max by (job) (imrw_cluster_members{state="ready"}) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "The cluster has fewer members than within the last hour, so each holds more walks."

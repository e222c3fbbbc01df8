# promtool test rules alerts.test.yml
# In each case the first half hour is fine, brief upsets included, and the second is not.
rule_files:
  - alerts.yml

tests:
  - name: ImRwWorkerDown
    interval: 1m
    input_series:
      - series: 'up{job="imrw", instance="a"}'
        values: 1x30 0x30
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwWorkerDown, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwWorkerDown
        exp_alerts:
          - exp_labels: {severity: warning, job: imrw, instance: a}
            exp_annotations: {summary: "Worker a cannot be scraped."}

  - name: ImRwNoWorker, where one job's workers are dead and another's targets have vanished
    interval: 1m
    input_series:
      - series: 'up{job="imrw", instance="a"}'
        values: 1x30 0x30
      - series: 'imrw_health{job="imrw", instance="a"}'
        values: 2x30 stale
      - series: 'imrw_health{job="pods", instance="b"}'
        values: 2x10 stale 2x18 stale
      - series: 'imrw_health{job="well", instance="c"}'
        values: 2x60
      - series: 'imrw_health{job="well", instance="d"}'
        values: 2x5 stale
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwNoWorker, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwNoWorker
        exp_alerts:
          - exp_labels: {severity: critical, job: imrw}
            exp_annotations: {summary: "No worker answers, so no seed sets are being published."}
          - exp_labels: {severity: critical, job: pods}
            exp_annotations: {summary: "No worker answers, so no seed sets are being published."}

  - name: ImRwNoWorker, where there has never been a target
    interval: 1m
    input_series:
      - series: 'up{job="other", instance="a"}'
        values: 1x60
    alert_rule_test:
      - eval_time: 5m
        alertname: ImRwNoWorker
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No worker answers, so no seed sets are being published."}

  - name: ImRwNoLeader
    interval: 1m
    input_series:
      - series: 'imrw_leader{job="imrw", instance="a"}'
        values: 1x10 0x50
      - series: 'imrw_leader{job="imrw", instance="b"}'
        values: 0x10 1x19 0x30
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwNoLeader, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwNoLeader
        exp_alerts:
          - exp_labels: {severity: critical, job: imrw}
            exp_annotations: {summary: "No worker is publishing seed sets."}

  - name: ImRwNothingPublished
    interval: 1m
    input_series:
      - series: 'imrw_unpublished_age_seconds{job="imrw", instance="a"}'
        values: 0x10 60 0x18 0+60x30
      - series: 'imrw_health{job="imrw", instance="a"}'
        values: 2x30 1x30
      - series: 'imrw_unpublished_age_seconds{job="imrw", instance="catching-up"}'
        values: 0x60
      - series: 'imrw_health{job="imrw", instance="catching-up"}'
        values: 0x60
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwNothingPublished, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwNothingPublished
        exp_alerts:
          - exp_labels: {severity: critical, job: imrw}
            exp_annotations: {summary: "Input has been waiting for over two minutes with no new seed set; /health/ready says why."}

  - name: ImRwUnhealthy
    interval: 1m
    input_series:
      - series: 'imrw_health{job="imrw", instance="a"}'
        values: 0x10 2x19 0x30
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwUnhealthy, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwUnhealthy
        exp_alerts:
          - exp_labels: {severity: critical, job: imrw, instance: a}
            exp_annotations: {summary: "Worker a is still catching up, or is over its memory budget."}

  - name: ImRwDegraded
    interval: 1m
    input_series:
      - series: 'imrw_health{job="imrw", instance="a"}'
        values: 2x30 1x30
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwDegraded, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwDegraded
        exp_alerts:
          - exp_labels: {severity: warning, job: imrw, instance: a}
            exp_annotations: {summary: "Worker a is degraded; /health/ready says why."}

  - name: ImRwFallingBehind
    interval: 1m
    input_series:
      - series: 'imrw_lag{job="imrw", instance="a"}'
        values: 0x20 900000x2 0x6 900000x30
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwFallingBehind, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwFallingBehind
        exp_alerts:
          - exp_labels: {severity: warning, job: imrw, instance: a}
            exp_annotations: {summary: "Worker a stays over 100,000 records behind."}

  - name: ImRwSeedsStale
    interval: 1m
    input_series:
      - series: 'imrw_freshness_seconds_bucket{job="imrw", instance="a", le="30"}'
        values: 0+60x30 1800x30
      - series: 'imrw_freshness_seconds_bucket{job="imrw", instance="a", le="60"}'
        values: 0+60x60
      - series: 'imrw_freshness_seconds_bucket{job="imrw", instance="a", le="+Inf"}'
        values: 0+60x60
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwSeedsStale, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwSeedsStale
        exp_alerts:
          - exp_labels: {severity: warning, job: imrw}
            exp_annotations: {summary: "Events take over 30 seconds to reach a seed set."}

  - name: ImRwSnapshotOld
    interval: 1m
    input_series:
      - series: 'imrw_snapshot_age_seconds{job="imrw", instance="a"}'
        values: 30x30 60+60x30
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwSnapshotOld, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwSnapshotOld
        exp_alerts:
          - exp_labels: {severity: warning, job: imrw, instance: a}
            exp_annotations: {summary: "Worker a has had no current snapshot for 15 minutes."}

  - name: ImRwDeadLetters
    interval: 1m
    input_series:
      - series: 'imrw_dead_letters_total{job="imrw", instance="a"}'
        values: 0x30 1+1x30
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwDeadLetters, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwDeadLetters
        exp_alerts:
          - exp_labels: {severity: warning, job: imrw}
            exp_annotations: {summary: "Input records are being refused; their reason header says why."}

  - name: ImRwMemoryNearBudget
    interval: 1m
    input_series:
      - series: 'imrw_memory_used_bytes{job="imrw", instance="a"}'
        values: 70x30 90x30
      - series: 'imrw_memory_budget_bytes{job="imrw", instance="a"}'
        values: 100x60
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwMemoryNearBudget, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwMemoryNearBudget
        exp_alerts:
          - exp_labels: {severity: warning, job: imrw, instance: a}
            exp_annotations: {summary: "Worker a uses over 80% of its memory budget."}

  - name: ImRwClusterMemberCutOff
    interval: 1m
    input_series:
      - series: 'imrw_cluster_joined{job="imrw", instance="a"}'
        values: 1x10 0 1x18 0x30
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwClusterMemberCutOff, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwClusterMemberCutOff
        exp_alerts:
          - exp_labels: {severity: warning, job: imrw, instance: a}
            exp_annotations: {summary: "Worker a is not in its cluster, or cannot reach Redis."}

  - name: ImRwClusterRoundsFailing
    interval: 1m
    input_series:
      - series: 'imrw_cluster_cuts_total{job="imrw", instance="a", outcome="failed"}'
        values: 0x10 2x19 3+1x30
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwClusterRoundsFailing, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwClusterRoundsFailing
        exp_alerts:
          - exp_labels: {severity: critical, job: imrw}
            exp_annotations: {summary: "Rounds keep failing because a member does not do its part; /health/ready says which."}

  - name: ImRwClusterShrunk
    interval: 1m
    input_series:
      - series: 'imrw_cluster_members{job="imrw", instance="a", state="ready"}'
        values: 3x10 2x2 3x16 2x30
    alert_rule_test:
      - {eval_time: 28m, alertname: ImRwClusterShrunk, exp_alerts: []}
      - eval_time: 58m
        alertname: ImRwClusterShrunk
        exp_alerts:
          - exp_labels: {severity: warning, job: imrw}
            exp_annotations: {summary: "The cluster has fewer members than within the last hour, so each holds more walks."}

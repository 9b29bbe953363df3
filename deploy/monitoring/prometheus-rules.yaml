# Every API process reports the same figures, so each rule takes their `max`. docs/monitoring.md lists the metrics.
groups:
  - name: dialtrace-ivrs
    rules:
      # Leave this one out if an alert channel already tells the same people.
      - alert: IvrFailing
        expr: max by (monitor) (dialtrace_monitor_up) == 0
        labels: { severity: critical }
        annotations: { summary: '{{ $labels.monitor }} has failed, and a second run has confirmed it.' }
      - alert: IvrUnreliable
        expr: max by (monitor) (dialtrace_monitor_availability_ratio) < 0.95
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.monitor }} passed {{ $value | humanizePercentage }} of its runs in 24 hours.'
      - alert: IvrSlowToAnswer
        expr: max by (monitor) (dialtrace_monitor_answer_seconds) > 10
        for: 30m
        labels: { severity: warning }
        annotations: { summary: '{{ $labels.monitor }} takes {{ $value | humanizeDuration }} to answer.' }
      - alert: IvrSlowToRespond
        expr: max by (monitor) (dialtrace_monitor_response_seconds) > 3
        for: 30m
        labels: { severity: warning }
        annotations: { summary: '{{ $labels.monitor }} takes {{ $value | humanizeDuration }} to respond.' }
      - alert: IvrPoorAudio
        expr: max by (monitor) (dialtrace_monitor_mos) < 3.6
        for: 30m
        labels: { severity: warning }
        annotations: { summary: 'Calls to {{ $labels.monitor }} have a MOS of {{ $value }}.' }

  # dialtrace cannot send an alert of its own without a scheduler, a database and a channel that works.
  - name: dialtrace-itself
    rules:
      - alert: DialtraceSilent
        expr: absent(dialtrace_monitor_blind)
        for: 5m
        labels: { severity: critical }
        annotations: { summary: 'No monitor is reported. The API or its database is away, or all are paused.' }
      - alert: DialtraceOverdue
        expr: max(dialtrace_monitor_overdue) == 1
        for: 2m
        labels: { severity: critical }
        annotations: { summary: 'Runs are due, and no scheduler has begun them.' }
      - alert: DialtraceBlind
        expr: max by (monitor) (dialtrace_monitor_blind) == 1
        labels: { severity: warning }
        annotations: { summary: 'dialtrace cannot check {{ $labels.monitor }}. Its last run says why.' }
      - alert: DialtraceAlertsUndelivered
        expr: max by (channel) (dialtrace_alert_deliveries) > 0
        for: 5m
        labels: { severity: critical }
        annotations: { summary: 'Alerts are not reaching {{ $labels.channel }}.' }

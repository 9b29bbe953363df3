{{- $redis := .Values.redis }}
{{- $auth := dict "root" . "service" "redis" }}
{{- $worker := .Values.worker }}
{{- $targets := dict
  "worker" (max 1 (div (mul $worker.calls $worker.autoscaling.targetPercent) 100))
  "asr" (int .Values.asr.autoscaling.targetJobs) }}
{{- range $service, $job := dict "worker" "walk" "asr" "read" }}
{{- $id := dict "root" $ "service" $service }}
{{- with (get $.Values $service).autoscaling }}
{{- if .enabled }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {{- include "dialtrace.metadata" $id | nindent 2 }}
spec:
  scaleTargetRef:
    name: {{ include "dialtrace.name" $id }}
  minReplicaCount: {{ int .minReplicas }}
  maxReplicaCount: {{ int .maxReplicas }}
  advanced:
    # Left alone, KEDA takes the largest trigger. Without the active jobs, a busy pod would look idle.
    scalingModifiers:
      formula: waiting + prioritised + active
      target: {{ get $targets $service | quote }}
      metricType: AverageValue
    horizontalPodAutoscalerConfig:
      behavior:
        # A crawl's calls come in waves, and a pod is slow to come back.
        scaleDown: { stabilizationWindowSeconds: 600 }
  triggers:
    {{- range $name, $key := dict "waiting" "wait" "prioritised" "prioritized" "active" "active" }}
    - type: redis
      name: {{ $name }}
      metadata:
        listName: bull:dialtrace-{{ $job }}:{{ $key }}
        listLength: {{ get $targets $service | quote }}
        address: {{ include "dialtrace.redisAddress" $ | quote }}
        databaseIndex: {{ int $redis.database | quote }}
        enableTLS: {{ quote $redis.tls }}
        {{- with $redis.username }}
        username: {{ quote . }}
        {{- end }}
      {{- if $redis.auth }}
      authenticationRef:
        name: {{ include "dialtrace.name" $auth }}
      {{- end }}
    {{- end }}
{{- end }}
{{- end }}
{{- end }}
{{- if and $redis.auth (or $worker.autoscaling.enabled .Values.asr.autoscaling.enabled) }}
---
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata: {{- include "dialtrace.metadata" $auth | nindent 2 }}
spec:
  secretTargetRef:
    - parameter: password
      {{- include "dialtrace.secretRef" (list . "REDIS_PASSWORD") | nindent 6 }}
{{- end }}

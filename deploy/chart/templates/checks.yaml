{{/* What values.schema.json cannot say, or cannot say clearly. This renders nothing. */}}
{{- $worker := .Values.worker }}
{{- $asr := .Values.asr }}
{{- $problems := list }}

{{- $needed := dict
  "image.repository" .Values.image.repository
  "existingSecret" .Values.existingSecret
  "redis.host" .Values.redis.host
  "s3.url" .Values.s3.url }}
{{- if .Values.api.ingress.enabled }}
{{- $_ := set $needed "api.ingress.host" .Values.api.ingress.host }}
{{- $_ := set $needed "api.ingress.tlsSecret" .Values.api.ingress.tlsSecret }}
{{- end }}
{{- range $name, $value := $needed }}
{{- if not $value }}
{{- $problems = append $problems (printf "%s is not set." $name) }}
{{- end }}
{{- end }}

{{- if lt (sub $worker.rtpPorts.last $worker.rtpPorts.first) (mul 2 $worker.calls) }}
{{- $problems = append $problems "worker.rtpPorts must hold two ports for each of worker.calls, and one more." }}
{{- end }}

{{- range $service := list "worker" "asr" }}
{{- with (get $.Values $service).autoscaling }}
{{- if and .enabled (gt (int .minReplicas) (int .maxReplicas)) }}
{{- $problems = append $problems (printf "%s.autoscaling.minReplicas is above its maxReplicas." $service) }}
{{- end }}
{{- end }}
{{- end }}

{{- if and (or $worker.autoscaling.enabled $asr.autoscaling.enabled) (regexMatch "^[^.:]+$" .Values.redis.host) }}
{{- $problems = append $problems (printf "KEDA runs in another namespace, so redis.host must be a full name, such as %s.%s.svc.cluster.local." .Values.redis.host .Release.Namespace) }}
{{- end }}

{{- if and .Values.redis.username (not .Values.redis.auth) }}
{{- $problems = append $problems "redis.username needs redis.auth." }}
{{- end }}

{{- with $asr.modelCache }}
{{- if and .createClaim .existingClaim }}
{{- $problems = append $problems "asr.modelCache takes createClaim or existingClaim, not both." }}
{{- end }}
{{- $pods := ternary $asr.autoscaling.maxReplicas $asr.replicas $asr.autoscaling.enabled }}
{{- if and .createClaim (eq .accessMode "ReadWriteOnce") (gt (int $pods) 1) }}
{{- $problems = append $problems "Several asr pods cannot share a ReadWriteOnce asr.modelCache across nodes. Use ReadWriteMany, or no claim." }}
{{- end }}
{{- end }}

{{- with $problems }}
{{- fail (printf "The values are not usable. See docs/deploying.md.\n  %s" (join "\n  " .)) }}
{{- end }}

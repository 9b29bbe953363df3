{{/* Takes a dict of variables. Those that are empty are left to the service's default. */}}
{{- define "dialtrace.variables" -}}
{{- range $name, $value := . }}
{{- if ne (toString $value) "" }}
- name: {{ $name }}
  value: {{ $value | quote }}
{{- end }}
{{- end }}
{{- end }}

{{/* Takes a dict of `root`, the keys that are `required`, and those that are `optional`. */}}
{{- define "dialtrace.secrets" -}}
{{- $optional := .optional | default list }}
{{- range $key := concat (.required | default list) $optional }}
- name: {{ $key }}
  valueFrom:
    secretKeyRef:
      {{- include "dialtrace.secretRef" (list $.root $key) | nindent 6 }}
      {{- if has $key $optional }}
      optional: true
      {{- end }}
{{- end }}
{{- end }}

{{- define "dialtrace.environment.stores" -}}
{{- $redis := .Values.redis }}
{{- include "dialtrace.secrets" (dict "root" . "required" (list
  "DIALTRACE_DATABASE_URL" "DIALTRACE_SECRET_KEY" "DIALTRACE_S3_ACCESS_KEY" "DIALTRACE_S3_SECRET_KEY")) }}
{{- if .Values.secretRefs.DIALTRACE_REDIS_URL }}
{{- include "dialtrace.secrets" (dict "root" . "required" (list "DIALTRACE_REDIS_URL")) }}
{{- else }}
{{- $user := "" }}
{{- if $redis.auth }}
{{- $user = printf "%s:$(REDIS_PASSWORD)@" $redis.username }}
{{- include "dialtrace.secrets" (dict "root" . "required" (list "REDIS_PASSWORD")) }}
{{- end }}
- name: DIALTRACE_REDIS_URL
  value: "{{ ternary "rediss" "redis" $redis.tls }}://{{ $user }}{{ include "dialtrace.redisAddress" . }}/{{ int $redis.database }}"
{{- end }}
{{- include "dialtrace.variables" (dict
  "DIALTRACE_S3_URL" .Values.s3.url
  "DIALTRACE_S3_BUCKET" .Values.s3.bucket
  "DIALTRACE_S3_REGION" .Values.s3.region) }}
{{- end }}

{{- define "dialtrace.environment.dialling" -}}
{{- include "dialtrace.variables" (dict
  "DIALTRACE_ALLOWED_TARGETS" (join " " .Values.allowedTargets)
  "DIALTRACE_LIMITS" (join " " .Values.limits)) }}
{{- end }}

{{- define "dialtrace.environment.api" -}}
{{- include "dialtrace.environment.dialling" . }}
{{- include "dialtrace.variables" (dict "DIALTRACE_HOST" .Values.api.listenAddress "DIALTRACE_PORT" 8080) }}
{{- include "dialtrace.secrets" (dict "root" .
  "required" (list "DIALTRACE_DIAL_TOKENS") "optional" (list "DIALTRACE_READ_TOKENS")) }}
{{- end }}

{{- define "dialtrace.environment.scheduler" -}}
{{- include "dialtrace.variables" (dict
  "DIALTRACE_KEEP_AUDIO_DAYS" (int .Values.retention.audioDays)
  "DIALTRACE_KEEP_CRAWLS_DAYS" (int .Values.retention.crawlsDays)) }}
{{- end }}

{{- define "dialtrace.environment.worker" -}}
{{- $worker := .Values.worker }}
{{- include "dialtrace.environment.dialling" . }}
{{- include "dialtrace.variables" (dict
  "DIALTRACE_WORKER_CALLS" (int $worker.calls)
  "DIALTRACE_DRAIN_SECONDS" (int $worker.drainSeconds)
  "DIALTRACE_RTP_PORTS" (printf "%d-%d" (int $worker.rtpPorts.first) (int $worker.rtpPorts.last))
  "DIALTRACE_PUBLIC_ADDRESS" $worker.publicAddress) }}
{{- if $worker.drachtio.enabled }}
{{- include "dialtrace.variables" (dict "DIALTRACE_DRACHTIO" (printf "127.0.0.1:%d" (int $worker.drachtio.adminPort))) }}
{{- include "dialtrace.secrets" (dict "root" . "required" (list "DIALTRACE_DRACHTIO_SECRET")) }}
{{- end }}
{{- end }}

{{- define "dialtrace.environment.asr" -}}
{{- include "dialtrace.variables" (dict
  "XDG_CACHE_HOME" "/cache"
  "DIALTRACE_MODEL" .Values.asr.model
  "DIALTRACE_SPEECH_URL" .Values.asr.speechUrl) }}
{{- if .Values.asr.speechUrl }}
{{- include "dialtrace.secrets" (dict "root" . "optional" (list "DIALTRACE_SPEECH_KEY")) }}
{{- end }}
{{- end }}

{{- define "dialtrace.environment.graph" -}}
{{- end }}

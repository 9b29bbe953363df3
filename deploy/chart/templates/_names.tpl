{{/* Takes a dict of `root` and `service`. A Service's name has at most 63 characters, and "-scheduler" takes 10. */}}
{{- define "dialtrace.name" -}}
{{- $release := .root.Release.Name | replace "." "-" -}}
{{- $prefix := ternary $release (printf "%s-dialtrace" $release) (contains "dialtrace" $release) -}}
{{ $prefix | trunc 53 | trimSuffix "-" }}-{{ .service }}
{{- end }}

{{- define "dialtrace.selector" -}}
app.kubernetes.io/name: dialtrace
app.kubernetes.io/instance: {{ .root.Release.Name | quote }}
app.kubernetes.io/component: {{ .service }}
{{- end }}

{{- define "dialtrace.metadata" -}}
name: {{ include "dialtrace.name" . }}
namespace: {{ .root.Release.Namespace | quote }}
labels:
  {{- include "dialtrace.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ .root.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ .root.Release.Service }}
{{- end }}

{{- define "dialtrace.redisAddress" -}}
{{- $host := .Values.redis.host -}}
{{ ternary (printf "[%s]" $host) $host (contains ":" $host) }}:{{ int .Values.redis.port }}
{{- end }}

{{/* Takes a list of the root and a key. Gives the `name` and `key` under which that secret is kept. */}}
{{- define "dialtrace.secretRef" -}}
{{- $values := (first .).Values -}}
{{- get $values.secretRefs (last .) | default (dict "name" $values.existingSecret "key" (last .)) | toYaml -}}
{{- end }}

{{- with .Values.asr.modelCache }}
{{- if .createClaim }}
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {{- include "dialtrace.metadata" (dict "root" $ "service" "models") | nindent 2 }}
spec:
  accessModes: [{{ .accessMode }}]
  {{- with .storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests: { storage: {{ .size }} }
{{- end }}
{{- end }}

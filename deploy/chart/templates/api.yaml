{{- $id := dict "root" . "service" "api" }}
{{- with .Values.api.service }}
apiVersion: v1
kind: Service
metadata:
  {{- include "dialtrace.metadata" $id | nindent 2 }}
  {{- with .annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .type }}
  selector: {{- include "dialtrace.selector" $id | nindent 4 }}
  ports:
    - { name: http, port: {{ int .port }}, targetPort: http }
{{- end }}
{{- with .Values.api.ingress }}
{{- if .enabled }}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "dialtrace.metadata" $id | nindent 2 }}
  {{- with .annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  {{- with .className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  tls:
    - hosts: [{{ quote .host }}]
      secretName: {{ quote .tlsSecret }}
  rules:
    - host: {{ quote .host }}
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: {{ include "dialtrace.name" $id }}
                port: { name: http }
{{- end }}
{{- end }}

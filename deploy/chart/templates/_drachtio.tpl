{{/* An init container that keeps running is stopped last, so a draining worker can still hang up. */}}
{{- define "dialtrace.drachtio" -}}
{{- $drachtio := .Values.worker.drachtio -}}
name: drachtio
image: {{ $drachtio.image | quote }}
restartPolicy: Always
# Given an empty secret, drachtio would take the well-known one in its image.
command: [sh, -c, ': "${DRACHTIO_SECRET:?is empty}" && exec drachtio "$@"', drachtio]
args:
  - --address=127.0.0.1
  - --port={{ int $drachtio.adminPort }}
  - --contact=sip:$(POD_IP):{{ int $drachtio.sipPort }};transport=udp,tcp
  {{- with .Values.worker.publicAddress }}
  - --external-ip={{ . }}
  {{- end }}
  # The image's own log levels would print the secret and every SIP message.
  - --loglevel=warning
  - --sofia-loglevel=0
env:
  - name: POD_IP
    valueFrom:
      fieldRef: { fieldPath: status.podIP }
  - name: DRACHTIO_SECRET
    valueFrom:
      secretKeyRef:
        {{- include "dialtrace.secretRef" (list . "DIALTRACE_DRACHTIO_SECRET") | nindent 8 }}
ports:
  - { name: sip-udp, containerPort: {{ int $drachtio.sipPort }}, protocol: UDP }
  - { name: sip-tcp, containerPort: {{ int $drachtio.sipPort }}, protocol: TCP }
startupProbe:
  tcpSocket: { port: {{ int $drachtio.sipPort }} }
  periodSeconds: 1
  failureThreshold: 60
resources: {{- toYaml $drachtio.resources | nindent 2 }}
securityContext: {{- toYaml .Values.securityContext | nindent 2 }}
{{- end }}

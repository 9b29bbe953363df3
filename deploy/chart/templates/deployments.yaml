{{- range $service := list "api" "scheduler" "worker" "asr" "graph" }}
{{- $id := dict "root" $ "service" $service }}
{{- $values := get $.Values $service }}
{{- $opsPort := int ($values.opsPort | default 9464) }}
{{- $graceSeconds := add ($values.drainSeconds | default 0) 30 }}
---
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "dialtrace.metadata" $id | nindent 2 }}
spec:
  {{- if not ($values.autoscaling).enabled }}
  replicas: {{ int $values.replicas }}
  {{- end }}
  # A new worker may have to wait for an old one's calls, and a new asr for its model.
  progressDeadlineSeconds: {{ add $graceSeconds 900 }}
  {{- if $values.hostNetwork }}
  # There may be no node on which the ports of one more are free.
  strategy:
    type: RollingUpdate
    rollingUpdate: { maxSurge: 0, maxUnavailable: {{ $values.maxUnavailable }} }
  {{- end }}
  selector:
    matchLabels: {{- include "dialtrace.selector" $id | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "dialtrace.selector" $id | fromYaml) ($values.podLabels | default dict) | toYaml | nindent 8 }}
      {{- $scraping := dict "prometheus.io/scrape" "true" "prometheus.io/port" (toString $opsPort) }}
      annotations: {{- merge dict ($values.podAnnotations | default dict) $scraping | toYaml | nindent 8 }}
    spec:
      terminationGracePeriodSeconds: {{ $graceSeconds }}
      automountServiceAccountToken: false
      # A Service named dialtrace would set DIALTRACE_PORT in every pod.
      enableServiceLinks: false
      securityContext: {{- toYaml $.Values.podSecurityContext | nindent 8 }}
      {{- if $values.hostNetwork }}
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      {{- end }}
      {{- with $.Values.serviceAccountName }}
      serviceAccountName: {{ quote . }}
      {{- end }}
      {{- with $.Values.image.pullSecrets }}
      imagePullSecrets:
        {{- range . }}
        - name: {{ quote . }}
        {{- end }}
      {{- end }}
      {{- with pick $values "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
      {{- toYaml . | nindent 6 }}
      {{- end }}
      {{- if hasKey $values "topologySpreadConstraints" }}
      topologySpreadConstraints: {{- toYaml $values.topologySpreadConstraints | nindent 8 }}
      {{- else }}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "dialtrace.selector" $id | nindent 14 }}
      {{- end }}
      {{- if ($values.drachtio).enabled }}
      initContainers:
        - {{ include "dialtrace.drachtio" $ | indent 10 | trim }}
      {{- end }}
      containers:
        - name: {{ $service }}
          image: "{{ $.Values.image.repository }}:{{ $.Values.image.tag | default $.Chart.AppVersion }}"
          imagePullPolicy: {{ $.Values.image.pullPolicy }}
          args: [service, {{ $service }}]
          env:
            - name: DIALTRACE_OPS_HOST
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            - name: DIALTRACE_OPS_PORT
              value: {{ quote $opsPort }}
            {{- include "dialtrace.environment.stores" $ | trim | nindent 12 }}
            {{- with include (print "dialtrace.environment." $service) $ | trim }}
            {{- nindent 12 . }}
            {{- end }}
            {{- with $values.env }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - { name: ops, containerPort: {{ $opsPort }} }
            {{- if eq $service "api" }}
            - { name: http, containerPort: 8080 }
          # For the Service to stop sending requests here.
          lifecycle:
            preStop:
              exec: { command: [sleep, '5'] }
            {{- end }}
          startupProbe:
            httpGet: { path: /healthz, port: ops }
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 60
          # It does not depend on the stores: to restart a worker is to drop its calls.
          livenessProbe:
            httpGet: { path: /healthz, port: ops }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: ops }
            periodSeconds: 5
            timeoutSeconds: 5
          resources: {{- toYaml $values.resources | nindent 12 }}
          securityContext: {{- toYaml $.Values.securityContext | nindent 12 }}
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            {{- if $values.modelCache }}
            - { name: models, mountPath: /cache }
            {{- end }}
            {{- with $values.volumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
        {{- with $values.modelCache }}
        - name: models
          {{- if or .existingClaim .createClaim }}
          persistentVolumeClaim:
            claimName: {{ .existingClaim | default (include "dialtrace.name" (dict "root" $ "service" "models")) | quote }}
          {{- else }}
          emptyDir: { sizeLimit: {{ .size }} }
          {{- end }}
        {{- end }}
        {{- with $values.volumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "dialtrace.metadata" $id | nindent 2 }}
spec:
  maxUnavailable: {{ $values.maxUnavailable }}
  # While a store is away no pod is ready, and that must not hold up the draining of a node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- include "dialtrace.selector" $id | nindent 6 }}
{{- end }}

# docs/deploying.md explains the chart, docs/cluster.md the services' settings, and docs/sizing.md the resources.

image:
  # Required. Where you pushed the image that the Dockerfile builds.
  repository: ''
  # By default the chart's appVersion.
  tag: ''
  pullPolicy: IfNotPresent
  # The names of Secrets.
  pullSecrets: []

# Required. The name of a Secret of yours, with the keys that docs/deploying.md lists. The chart makes no secret.
existingSecret: ''
# Keys that are kept elsewhere, such as `DIALTRACE_DATABASE_URL: { name: postgres-app, key: uri }`.
secretRefs: {}

# The services and KEDA both take Redis from here, so that they cannot look at different queues.
redis:
  # Required. With KEDA, a name that resolves from any namespace: redis.default.svc.cluster.local.
  host: ''
  port: 6379
  database: 0
  tls: false
  username: ''
  # Whether it asks for the Secret's REDIS_PASSWORD.
  auth: true

s3:
  # Required. With no path: https://s3.eu-west-1.amazonaws.com.
  url: ''
  bucket: dialtrace
  region: us-east-1

# What may be dialled, such as 5000@pbx.example.com or +1202555*@trunk.example.com. Empty, nothing may.
allowedTargets: []
# Calls at once, and a second, over all workers: trunk.example.com=100/5.
limits: []

retention:
  audioDays: 30
  crawlsDays: 365

# Each service also takes env, volumes, volumeMounts, podAnnotations, podLabels, nodeSelector, tolerations, affinity,
# topologySpreadConstraints and priorityClassName, as in a pod.
# No CPU limit is set: a throttled worker sends its audio late.

api:
  replicas: 2
  # For the disruption budget.
  maxUnavailable: 1
  # '::' in a cluster with IPv6.
  listenAddress: 0.0.0.0
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    limits: { memory: 1Gi }
  service:
    type: ClusterIP
    port: 80
    annotations: {}
  ingress:
    enabled: false
    className: ''
    host: ''
    # Required with an ingress, since tokens and SIP passwords pass through it.
    tlsSecret: ''
    annotations: {}

scheduler:
  replicas: 2
  maxUnavailable: 1
  resources:
    requests: { cpu: 250m, memory: 256Mi }
    limits: { memory: 1Gi }

worker:
  replicas: 2
  maxUnavailable: 1
  # The most calls that one worker carries.
  calls: 100
  # SIP and RTP cannot pass an ingress. On the host's network, a node holds one worker.
  hostNetwork: true
  # Probes and metrics. It must be free on the node.
  opsPort: 9464
  # Open these to the PBX or trunk, for UDP. A call takes two.
  rtpPorts: { first: 10000, last: 19999 }
  # The address that the PBX or trunk sees, if all workers are behind one NAT.
  publicAddress: ''
  # How long calls may go on once a worker is told to stop. Its grace period is 30 s longer.
  drainSeconds: 870
  resources:
    requests: { cpu: '1', memory: 512Mi }
    limits: { memory: 2Gi }
  # Needs KEDA 2.13 or later, and takes the place of `replicas`.
  autoscaling:
    enabled: false
    minReplicas: 1
    maxReplicas: 10
    # The share of `calls` at which another worker is added.
    targetPercent: 80
  # A sidecar that does the signalling, on a fixed port. It needs the Secret's DIALTRACE_DRACHTIO_SECRET.
  drachtio:
    enabled: false
    image: drachtio/drachtio-server:0.9.10
    sipPort: 5060
    # On loopback only.
    adminPort: 9022
    resources:
      requests: { cpu: 100m, memory: 64Mi }
      limits: { memory: 512Mi }

asr:
  replicas: 1
  maxUnavailable: 1
  # A Whisper size, or a folder on one of `volumes`. By default base. With speechUrl, that server's name for a model.
  model: ''
  # An OpenAI-compatible server, in place of the local model. Its key is the Secret's DIALTRACE_SPEECH_KEY.
  speechUrl: ''
  # By default each pod downloads the model when it starts. With a claim, all share one download.
  modelCache:
    existingClaim: ''
    createClaim: false
    storageClass: ''
    accessMode: ReadWriteMany
    size: 5Gi
  resources:
    requests: { cpu: '1', memory: 768Mi }
    limits: { memory: 2Gi }
  autoscaling:
    enabled: false
    minReplicas: 1
    maxReplicas: 10
    # Turns that are waiting or being read, for each pod. A call holds the line while it waits for one.
    targetJobs: 3

graph:
  replicas: 1
  maxUnavailable: 1
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    limits: { memory: 1Gi }

# By default the namespace's own. No service talks to Kubernetes, so no token is mounted.
serviceAccountName: ''

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: { type: RuntimeDefault }

securityContext:
  readOnlyRootFilesystem: true
  allowPrivilegeEscalation: false
  capabilities: { drop: [ALL] }

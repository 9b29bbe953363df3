# Every service, its stores, drachtio and the practice IVR, on one machine. See docs/deploying.md.
#
#   sh deploy/make-secrets.sh
#   docker compose up --build --detach --wait
name: dialtrace

x-image: &image
  build: .
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  restart: unless-stopped

x-service: &service
  <<: *image
  # Each waits for the stores by itself, so this only has them started.
  depends_on: [postgres, redis, s3]
  stop_grace_period: 30s
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/readyz').then((reply) => process.exit(reply.ok ? 0 : 1))"]
    interval: 15s
    timeout: 10s
    # The first start of asr downloads the model.
    start_period: 10m

x-stores: &stores
  DIALTRACE_DATABASE_URL: postgresql://dialtrace:${POSTGRES_PASSWORD:?run deploy/make-secrets.sh}@postgres:5432/dialtrace
  DIALTRACE_REDIS_URL: redis://:${REDIS_PASSWORD:?run deploy/make-secrets.sh}@redis:6379
  DIALTRACE_S3_URL: http://s3:8333
  DIALTRACE_S3_ACCESS_KEY: ${DIALTRACE_S3_ACCESS_KEY:?run deploy/make-secrets.sh}
  DIALTRACE_S3_SECRET_KEY: ${DIALTRACE_S3_SECRET_KEY:?run deploy/make-secrets.sh}
  DIALTRACE_SECRET_KEY: ${DIALTRACE_SECRET_KEY:?run deploy/make-secrets.sh}
  DIALTRACE_OPS_HOST: 0.0.0.0
  DIALTRACE_OPS_PORT: '9464'

x-dialling: &dialling
  DIALTRACE_ALLOWED_TARGETS: practice@ivr:5070 ${DIALTRACE_ALLOWED_TARGETS:-}
  DIALTRACE_LIMITS: ${DIALTRACE_LIMITS:-}

services:
  api:
    <<: *service
    command: [service, api]
    environment:
      <<: [*stores, *dialling]
      DIALTRACE_HOST: 0.0.0.0
      DIALTRACE_PORT: '8080'
      DIALTRACE_DIAL_TOKENS: ${DIALTRACE_DIAL_TOKENS:?run deploy/make-secrets.sh}
      DIALTRACE_READ_TOKENS: ${DIALTRACE_READ_TOKENS:-}
    # The only port that is published, and only to this machine.
    ports: ['127.0.0.1:${API_PORT:-8080}:8080']

  scheduler:
    <<: *service
    command: [service, scheduler]
    environment:
      <<: *stores
      DIALTRACE_KEEP_AUDIO_DAYS: ${DIALTRACE_KEEP_AUDIO_DAYS:-}
      DIALTRACE_KEEP_CRAWLS_DAYS: ${DIALTRACE_KEEP_CRAWLS_DAYS:-}

  worker:
    <<: *service
    command: [service, worker]
    # Compose stops a service before those that it depends on, so calls can still be hung up and stored.
    depends_on: [postgres, redis, s3, drachtio, ivr, asr, scheduler]
    environment:
      <<: [*stores, *dialling]
      # Set it to nothing in .env for the built-in signalling.
      DIALTRACE_DRACHTIO: ${DIALTRACE_DRACHTIO-drachtio:9022}
      DIALTRACE_DRACHTIO_SECRET: ${DIALTRACE_DRACHTIO_SECRET:?run deploy/make-secrets.sh}
      DIALTRACE_DRAIN_SECONDS: '630'
    stop_grace_period: 660s
    deploy:
      replicas: 2

  asr:
    <<: *service
    command: [service, asr]
    environment:
      <<: *stores
      DIALTRACE_MODEL: ${DIALTRACE_MODEL:-}
      DIALTRACE_SPEECH_URL: ${DIALTRACE_SPEECH_URL:-}
      DIALTRACE_SPEECH_KEY: ${DIALTRACE_SPEECH_KEY:-}
      HF_ENDPOINT: ${HF_ENDPOINT:-}
    volumes: ['models:/cache']

  graph:
    <<: *service
    command: [service, graph]
    environment: *stores

  ivr:
    <<: *image
    command: [simulate, --host, 0.0.0.0, --port, '5070']
    healthcheck:
      # It opens its port, 13CE in hex, once it has synthesised its prompts.
      test: [CMD, grep, -q, ':13CE ', /proc/net/udp]
      interval: 5s
      start_period: 2m

  drachtio:
    image: drachtio/drachtio-server:0.9.10
    entrypoint: [drachtio]
    # The image's own log levels would print the secret and every SIP message.
    command: [--contact, 'sip:*:5060;transport=udp,tcp', --loglevel, warning, --sofia-loglevel, '0']
    environment:
      DRACHTIO_SECRET: ${DIALTRACE_DRACHTIO_SECRET:?run deploy/make-secrets.sh}
    user: '1000:1000'
    read_only: true
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
    restart: unless-stopped

  postgres:
    image: postgres:18-bookworm
    environment:
      POSTGRES_USER: dialtrace
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run deploy/make-secrets.sh}
    volumes: ['postgres:/var/lib/postgresql']
    restart: unless-stopped

  redis:
    image: redis:8-bookworm
    # Nothing is saved: a job that is lost is asked for again.
    command:
      - redis-server
      - --requirepass
      - ${REDIS_PASSWORD:?run deploy/make-secrets.sh}
      - --maxmemory-policy
      - noeviction
      - --save
      - ''
    restart: unless-stopped

  s3:
    image: chrislusf/seaweedfs:4.44
    command: [mini, -dir=/data, -master.telemetry=false, -admin.ui=false, -webdav=false]
    environment:
      AWS_ACCESS_KEY_ID: ${DIALTRACE_S3_ACCESS_KEY:?run deploy/make-secrets.sh}
      AWS_SECRET_ACCESS_KEY: ${DIALTRACE_S3_SECRET_KEY:?run deploy/make-secrets.sh}
      S3_BUCKET: dialtrace
    volumes: ['audio:/data']
    restart: unless-stopped

volumes:
  audio:
  models:
  postgres:

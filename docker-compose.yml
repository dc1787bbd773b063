# docker compose up                     the whole system, on sample posts
# docker compose up --scale worker=3    more workers; consumers scale too
# Settings come from the shell or .env: see docs/settings.md.

x-container: &container
  restart: unless-stopped
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: '3' }

x-environment: &environment
  DATABASE_URL: postgres://undertone:undertone@postgres:5432/undertone
  DATABASE_DIR: /volumes/postgres
  REDIS_URL: redis://redis:6379
  UNDERTONE_STARTED_BY: compose
  HUB_HOST: hub
  HUB_PORT: 5672
  HOST: 0.0.0.0
  PORT: ${PORT:-3000}
  LOG_FORMAT: ${LOG_FORMAT:-pretty}
  TEST_MESSAGES_FILE: ${TEST_MESSAGES_FILE:+/messages.txt}
  # Passed on when the shell sets them.
  ALLOWED_HOSTS:
  API_KEY:
  API_READ_KEY:
  EVENTHUB_CONNECTION_STRING:
  EVENTHUB_NAME:
  EVENTHUB_CONSUMER_GROUP:
  EVENTHUB_NAMESPACE:
  EVENTHUB_SAS_KEY_NAME:
  EVENTHUB_SAS_KEY:
  EVENTHUB_TRANSPORT:
  AZURE_TENANT_ID:
  AZURE_CLIENT_ID:
  AZURE_CLIENT_SECRET:
  SOURCES:
  TOPICS:
  LANGUAGES:
  BACKFILL_DAYS:
  POLL_SECONDS:
  TEST_INTERVAL_MS:
  X_BEARER_TOKEN:
  X_API_KEY:
  X_API_SECRET:
  X_ACCESS_TOKEN:
  X_ACCESS_SECRET:
  X_MONTHLY_POSTS:
  X_POLL_SECONDS:
  X_USERNAMES:
  X_API_URL:
  BLUESKY_URL:
  BLUESKY_SEARCH_URL:
  MASTODON_URL:
  MASTODON_TOKEN:
  HACKERNEWS_URL:
  ALLOW_PRIVATE_FEEDS:
  APPSTORE_URL:
  GITHUB_URL:
  GITHUB_TOKEN:
  BUILTIN_MODEL:
  AZURE_LANGUAGE_ENDPOINT:
  AZURE_LANGUAGE_KEY:
  AZURE_LANGUAGE_TIER:
  AZURE_REQUESTS_PER_MINUTE:
  AZURE_MONTHLY_RECORDS:
  AZURE_SCORES:
  ON_QUOTA_SPENT:
  LANGUAGE_DETECTION:
  RETENTION_DAYS:
  ALERT_WEBHOOK_URL:
  DIGEST:
  PUBLIC_URL:
  LOG_LEVEL:
  HTTP_PROXY:
  HTTPS_PROXY:
  NO_PROXY:
  http_proxy:
  https_proxy:
  no_proxy:

x-healthcheck: &healthcheck
  interval: 30s
  timeout: 10s
  start_period: 90s
  start_interval: 1s

x-service: &service
  <<: *container
  build: { context: ., dockerfile: infra/Dockerfile }
  env_file: [{ path: .env, required: false }]
  environment: *environment
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }
    hub: { condition: service_healthy, required: false }
  healthcheck:
    <<: *healthcheck
    test: [CMD, node, -e, "process.exit(Date.now() - fs.statSync('/tmp/well').mtimeMs < 30000 ? 0 : 1)"]
  volumes:
    # A mount cannot be left out, so without TEST_MESSAGES_FILE it is a file that nothing reads.
    - { type: bind, source: '${TEST_MESSAGES_FILE:-./.env.example}', target: /messages.txt, read_only: true }
    # So that BUILTIN_MODEL=models/NAME means the same here as on the host.
    - ./models:/app/models:ro
    # Only to measure its free space. The services' user cannot open it.
    - postgres:/volumes/postgres:ro
  mem_limit: 768m
  stop_grace_period: 40s

services:
  api:
    <<: *service
    command: run api
    ports: ['127.0.0.1:${PORT:-3000}:${PORT:-3000}']
    healthcheck:
      <<: *healthcheck
      test:
        [
          CMD,
          node,
          -e,
          "http.get('http://127.0.0.1:' + process.env.PORT + '/readyz', (r) => process.exit(r.statusCode === 200 ? 0 : 1))",
        ]

  producer:
    <<: *service
    command: run producer --health-file /tmp/well

  consumer:
    <<: *service
    command: run consumer --health-file /tmp/well

  worker:
    <<: *service
    command: run worker --health-file /tmp/well
    # Leaves room for a larger BUILTIN_MODEL.
    mem_limit: 2g

  hub:
    <<: *service
    command: run hub --health-file /tmp/well
    # The empty profile is always on. Naming a real hub changes it, and leaves this service out.
    profiles: ['${EVENTHUB_CONNECTION_STRING:+local-hub}${EVENTHUB_NAMESPACE:+local-hub}']
    environment:
      <<: *environment
      HUB_HOST: 0.0.0.0
    depends_on:
      postgres: { condition: service_healthy }

  postgres:
    <<: *container
    image: postgres:17
    command: -c max_connections=300 -c shared_buffers=256MB -c max_wal_size=2GB -c random_page_cost=1.1
    # Reachable only on the Compose network.
    environment: { POSTGRES_USER: undertone, POSTGRES_PASSWORD: undertone }
    volumes: ['postgres:/var/lib/postgresql/data']
    shm_size: 256m
    healthcheck:
      <<: *healthcheck
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, undertone]

  redis:
    <<: *container
    image: redis:8
    # It holds nothing that cannot be queued again, so it saves nothing.
    command: [--save, '', --appendonly, 'no']
    volumes: ['redis:/data']
    healthcheck:
      <<: *healthcheck
      test: [CMD, redis-cli, ping]

volumes:
  postgres:
  redis:

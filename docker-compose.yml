# See docs/deployment.md. The three variables marked :? have no default, on purpose.
# A variable with no value here is passed on only if it is set, in .env or in the shell.
x-proxies: &proxies
  http_proxy:
  https_proxy:
  no_proxy:
  HTTP_PROXY:
  HTTPS_PROXY:
  NO_PROXY:

x-aldo: &aldo
  build:
    context: .
    args: *proxies
  restart: unless-stopped
  environment:
    <<: *proxies
    ALDO_SECRET_KEY: ${ALDO_SECRET_KEY:?set it in .env}
    ALDO_ALLOWED_HOSTS: ${ALDO_ALLOWED_HOSTS:?set it in .env}
    ALDO_HTTPS:
    ALDO_PROXIES:
    ALDO_QUOTA_FACTOR:
    ALDO_STORAGE_GB:
    ALDO_CACHE_MB:
    ALDO_SKIP_EDITIONS:
    WEB_CONCURRENCY:
    # A path of the host is replaced by the place where it is mounted, below.
    ALDO_SOURCE: ${ALDO_SOURCE:-${ALDO_SOURCE_FOLDER:+/mnt/source}}
    REQUESTS_CA_BUNDLE: ${REQUESTS_CA_BUNDLE:+/mnt/ca-bundle.pem}
    DATABASE_URL: postgres://aldo:${POSTGRES_PASSWORD:?set it in .env}@postgres/aldo
    CELERY_BROKER_URL: redis://redis/0
  volumes:
    - home:/data
    # A mount cannot be optional, so /dev/null stands for a path that is not set.
    - type: bind
      source: ${ALDO_SOURCE_FOLDER:-/dev/null}
      target: /mnt/source
      read_only: true
    - type: bind
      source: ${REQUESTS_CA_BUNDLE:-/dev/null}
      target: /mnt/ca-bundle.pem
      read_only: true

x-worker: &worker
  <<: *aldo
  depends_on:
    web: {condition: service_healthy}  # it migrates the database
  healthcheck:
    test: [CMD-SHELL, "celery -A aldo_web inspect ping -t 10 -d celery@$$HOSTNAME"]
    interval: 60s
    timeout: 30s
    start_period: 30s

services:
  web:
    <<: *aldo
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      # http.client, unlike urllib, never goes through http_proxy.
      test:
        - CMD
        - python
        - -c
        - "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/readyz'); exit(c.getresponse().status != 200)"
      interval: 10s
      timeout: 10s
      start_period: 180s

  # Saves have a worker to themselves, so that they never wait behind a long job.
  worker:
    <<: *worker
    command: celery -A aldo_web worker -Q saves -c 2

  job-worker:
    <<: *worker
    command: nice celery -A aldo_web worker -Q jobs -c ${JOB_CONCURRENCY:-2}

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: aldo
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, aldo]
      interval: 5s

  # It holds nothing that cannot be lost: the database says what is left to do.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  database:
  home:

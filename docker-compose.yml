# See docs/deployment.md. The three variables marked :? have no default, on purpose.
x-aldo: &aldo
  build: .
  restart: unless-stopped
  environment:
    ALDO_SECRET_KEY: ${ALDO_SECRET_KEY:?set it in .env}
    ALDO_ALLOWED_HOSTS: ${ALDO_ALLOWED_HOSTS:?set it in .env}
    ALDO_HTTPS: ${ALDO_HTTPS:-1}
    ALDO_SOURCE: ${ALDO_SOURCE:-}
    ALDO_PROXIES: ${ALDO_PROXIES:-1}
    ALDO_QUOTA_FACTOR: ${ALDO_QUOTA_FACTOR:-1}
    ALDO_STORAGE_GB: ${ALDO_STORAGE_GB:-20}
    ALDO_CACHE_MB: ${ALDO_CACHE_MB:-20}
    WEB_CONCURRENCY: ${WEB_CONCURRENCY:-2}
    DATABASE_URL: postgres://aldo:${POSTGRES_PASSWORD:?set it in .env}@postgres/aldo
    CELERY_BROKER_URL: redis://redis/0
  volumes:
    - home:/data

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

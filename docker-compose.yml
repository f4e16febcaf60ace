# A shared installation. Put POSTGRES_PASSWORD in a file named .env; see docs/operating.md.
x-labuncert: &labuncert
  build: .
  init: true
  restart: unless-stopped
  # Every other setting in .env reaches the application as it is.
  env_file: .env
  environment:
    DATABASE_URL: postgres://labuncert@postgres:5432/labuncert
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data
  # Only the web service migrates.
  depends_on:
    web:
      condition: service_healthy

x-patience: &patience
  interval: 15s
  timeout: 15s
  start_period: 5m

services:
  web:
    <<: *labuncert
    command: sh -c "labuncert migrate && exec gunicorn --config python:labuncert.gunicorn --bind 0.0.0.0:8000"
    ports:
      - "127.0.0.1:8000:8000"
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_healthy
    healthcheck:
      <<: *patience
      test: >-
        python -c "import sys, http.client; web = http.client.HTTPConnection('127.0.0.1:8000');
        web.request('GET', '/healthz?only=database'); sys.exit(web.getresponse().status != 200)"

  worker:
    <<: *labuncert
    command: celery -A labuncert.celery worker --concurrency 3 --without-gossip --without-mingle
    stop_grace_period: 1m
    healthcheck:
      <<: *patience
      interval: 1m
      test: celery -A labuncert.celery inspect ping --timeout 10 --destination "celery@$$(uname -n)"

  beat:
    <<: *labuncert
    command: celery -A labuncert.celery beat --schedule /tmp/beat-schedule
    healthcheck:
      <<: *patience
      test: find /tmp/beat-schedule* -mmin -1 | grep -q .

  postgres:
    image: postgres:15
    # A worker's machine that vanishes in a transaction would otherwise keep its locks for two hours.
    command: postgres -c tcp_keepalives_idle=10 -c tcp_keepalives_interval=5 -c tcp_keepalives_count=3
    restart: unless-stopped
    environment:
      POSTGRES_USER: labuncert
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready -h 127.0.0.1 -p 5432 -U labuncert
      interval: 5s
      start_period: 1m

  # Redis only wakes the workers, so it keeps nothing.
  redis:
    image: redis:7
    command: redis-server --save ""
    restart: unless-stopped
    healthcheck:
      test: redis-cli -p 6379 ping
      interval: 5s

volumes:
  data:
  postgres:

# A shared installation. Put POSTGRES_PASSWORD in a file named .env; see docs/operating.md.
x-labuncert: &labuncert
  build: .
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://labuncert@postgres/labuncert
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
    LABUNCERT_ALLOWED_HOSTS: ${LABUNCERT_ALLOWED_HOSTS:-localhost}
    LABUNCERT_TIME_ZONE: ${LABUNCERT_TIME_ZONE:-UTC}
  volumes:
    - data:/data
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy

services:
  web:
    <<: *labuncert
    command: labuncert serve --host 0.0.0.0 --port 8000
    ports:
      - "127.0.0.1:8000:8000"

  worker:
    <<: *labuncert
    command: celery -A labuncert.celery worker --concurrency 2

  beat:
    <<: *labuncert
    command: celery -A labuncert.celery beat --schedule /tmp/celerybeat-schedule

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: labuncert
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready -h 127.0.0.1 -U labuncert
      interval: 5s

  redis:
    image: redis:7
    restart: unless-stopped
    healthcheck:
      test: redis-cli ping
      interval: 5s

volumes:
  data:
  postgres:

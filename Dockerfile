FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core \
        postgresql-client \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home labuncert \
    && install -d -o labuncert -m 700 /data

COPY . /source
RUN pip install --no-cache-dir /source

USER labuncert
WORKDIR /data
ENV LABUNCERT_DATA_DIR=/data
EXPOSE 8000
# Alone, the image is the embedded installation; docker-compose.yml gives it other commands.
CMD ["labuncert", "serve", "--host", "0.0.0.0"]

FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home labuncert \
    && install -d -o labuncert -m 700 /data

COPY . /source
RUN pip install --no-cache-dir /source

USER labuncert
WORKDIR /data
ENV LABUNCERT_DATA_DIR=/data
EXPOSE 8000
CMD ["labuncert", "serve", "--host", "0.0.0.0"]

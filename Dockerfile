# The image of the services migrate and web in docker-compose.yml.
FROM debian:12-slim
# Debian packages of Coq libraries that goals on the web page may import.
ARG LIBRARIES=""
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        coq libcoq-core-ocaml-dev ocaml-findlib gcc libc6-dev python3-venv $LIBRARIES \
    && rm -rf /var/lib/apt/lists/*
COPY . /source
RUN python3 -m venv /opt/tactician-store \
    && /opt/tactician-store/bin/pip install --no-cache-dir /source \
    && useradd --create-home tactician
USER tactician
WORKDIR /home/tactician
ENV PATH=/opt/tactician-store/bin:$PATH

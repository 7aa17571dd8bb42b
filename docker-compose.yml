# A team's store. docs/operate/team.md says how to start it.
services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: owner
      POSTGRES_PASSWORD: ${OWNER_PASSWORD:?Put OWNER_PASSWORD in .env}
      POSTGRES_DB: proofs
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --auth-host=scram-sha-256
    ports:
      - ${DATABASE_ADDRESS:-127.0.0.1}:${DATABASE_PORT:-5432}:5432
    volumes:
      - data:/var/lib/postgresql
    shm_size: 256mb
    healthcheck:
      # Over TCP, because the server that the image starts for its first set-up has only a socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=owner, --dbname=proofs]
      interval: 5s
      retries: 24

  # Runs at every start, and ends.
  migrate:
    build: .
    command:
      - sh
      - -c
      - tactician-store migrate && tactician-store role web --reader
    environment:
      TACTICIAN_STORE_URL: postgresql://owner@postgres:5432/proofs
      PGPASSWORD: ${OWNER_PASSWORD:?Put OWNER_PASSWORD in .env}
      TACTICIAN_STORE_ROLE_PASSWORD: ${WEB_PASSWORD:?Put WEB_PASSWORD in .env}
    depends_on:
      postgres:
        condition: service_healthy

  web:
    build: .
    restart: unless-stopped
    init: true
    command:
      - tactician-store
      - serve
      - --host=0.0.0.0
      - --port=8765
      - --allow-host=${WEB_NAME:-localhost}
    environment:
      TACTICIAN_STORE_URL: postgresql://web@postgres:5432/proofs
      PGPASSWORD: ${WEB_PASSWORD:?Put WEB_PASSWORD in .env}
      TACTICIAN_STORE_TOKEN: ${WEB_TOKEN:?Put WEB_TOKEN in .env}
    ports:
      - ${WEB_ADDRESS:-127.0.0.1}:${WEB_PORT:-8765}:8765
    depends_on:
      migrate:
        condition: service_completed_successfully

volumes:
  data:
    # Named here, so that the data does not depend on the name of the checkout's folder.
    name: ${DATA_VOLUME:-tactician-store_data}

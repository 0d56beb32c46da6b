# A node, a relayer, PostgreSQL for the node's pins, and Prometheus. See docs/guides/run-a-network.md.
# Ports are published on loopback alone, for a proxy on this machine that ends TLS.
x-loi: &loi
  image: league-of-identity
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # A core dump would hold a share or a key.
  ulimits:
    core: 0
  # Requests under way get 15 seconds.
  stop_grace_period: 30s

services:
  node:
    <<: *loi
    command: [node, --config, /data/node.json]
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in deploy/.env}
    volumes: ["node:/data"]
    ports: ["127.0.0.1:8400:8400"]
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8400/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]

  # Runs `loi` on the node's files with the operator's account, which the node itself never sees.
  operator:
    <<: *loi
    profiles: [tools]
    restart: "no"
    environment:
      LOI_HOME: /home/node
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in deploy/.env}
    volumes: ["node:/data", "operator:/home/node", "./config:/config:ro"]

  relayer:
    <<: *loi
    command: [relayer, --config, /config/relayer.json]
    volumes: ["relayer:/data", "./config:/config:ro"]
    ports: ["127.0.0.1:8500:8500"]
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8500/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: loi
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in deploy/.env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, loi]
      interval: 5s
      retries: 12

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]

networks:
  default:
    ipam:
      # Fixed, so that the configs can name the gateway, from which the proxy's requests come, in `trustProxy`.
      config: [{ subnet: 172.30.84.0/24, gateway: 172.30.84.1 }]

volumes:
  node:
  operator:
  relayer:
  postgres:
  prometheus:

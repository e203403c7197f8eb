# A whole network on one machine; docs/companies/deployment.md walks through it.
# Traffic between the containers has no TLS (--insecure): it stays on this
# project's own networks, and the two APIs, with their consoles, are published on loopback only.

x-jointlot: &jointlot
  image: ${JOINTLOT_IMAGE:-jointlot:local}
  pull_policy: never # setup builds it
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-service: &service
  <<: *jointlot
  restart: unless-stopped
  healthcheck:
    test: [CMD, jointlot, probe, "http://127.0.0.1:8080/readyz"]
    interval: 2s
    timeout: 5s
    retries: 30

services:
  # Makes each member's keys in that member's own volume, the first time, and exits.
  setup:
    <<: *jointlot
    build:
      context: .
      args:
        BUILDER: ${JOINTLOT_BUILDER:-golang:1.26}
    pull_policy: build
    command: init /net --buyer shop --vendor mill --keep
    network_mode: none
    volumes:
      - coordinator:/net/coordinator
      - members:/net/coordinator/members
      - shop:/net/shop
      - mill:/net/mill

  nats:
    <<: *service
    command: nats --dir /net/nats --members /net/coordinator/members --listen 0.0.0.0:4222 --http 127.0.0.1:8080 --insecure
    networks: [hub, shop, mill]
    volumes:
      - ledger:/net/nats
      - members:/net/coordinator/members:ro
    depends_on:
      setup: {condition: service_completed_successfully}

  coordinator:
    <<: *service
    command: coordinator --dir /net/coordinator --nats nats:4222 --http 127.0.0.1:8080 --insecure
    networks: [hub]
    volumes:
      - coordinator:/net/coordinator
      - members:/net/coordinator/members
    depends_on:
      nats: {condition: service_healthy}

  vendor:
    <<: *service
    command: vendor --dir /net/mill --nats nats:4222 --http 0.0.0.0:8080 --insecure --watch /export/items.csv --renegotiate
    networks: [mill]
    ports: ["127.0.0.1:${JOINTLOT_VENDOR_PORT:-8082}:8080"]
    volumes:
      - mill:/net/mill
      - ./examples/compose/mill:/export:ro
    depends_on:
      coordinator: {condition: service_healthy}

  buyer:
    <<: *service
    command: buyer --dir /net/shop --nats nats:4222 --http 0.0.0.0:8080 --insecure --watch /export/items.csv --renegotiate
    environment: [JOINTLOT_APPROVAL] # set it to manual, and proposals wait in the buyer's console
    networks: [shop]
    ports: ["127.0.0.1:${JOINTLOT_BUYER_PORT:-8081}:8080"]
    volumes:
      - shop:/net/shop
      - ./examples/compose/shop:/export:ro
    depends_on:
      coordinator: {condition: service_healthy}

networks:
  hub: {internal: true}
  shop: {}
  mill: {}

volumes:
  ledger: {}
  members: {}
  coordinator: {}
  shop: {}
  mill: {}

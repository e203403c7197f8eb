# Three NATS servers with three replicas of the ledger, and two coordinators: any one
# of them can be lost. docs/companies/reliability.md says what is tested on it. Traffic between
# the containers has no TLS (--insecure), and stays on this project's own networks.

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

x-nats: &nats
  <<: *service
  command: >-
    nats --dir /net/nats --members /net/coordinator/members --listen 0.0.0.0:4222 --http 127.0.0.1:8080 --insecure
    --cluster-listen 0.0.0.0:6222 --routes route1:6222,route2:6222,route3:6222
  depends_on:
    setup2: {condition: service_completed_successfully}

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

  # The second coordinator has keys of its own. Its card lands among the shared members.
  setup2:
    <<: *jointlot
    command: init /net/coordinator2 --role coordinator --keep
    network_mode: none
    volumes:
      - coordinator2:/net/coordinator2
      - members:/net/coordinator2/members
    depends_on:
      setup: {condition: service_completed_successfully}

  nats1:
    <<: *nats
    environment: {JOINTLOT_NAME: nats1}
    networks:
      clients: {}
      routes: {aliases: [route1]}
    volumes:
      - ledger1:/net/nats
      - members:/net/coordinator/members:ro

  nats2:
    <<: *nats
    environment: {JOINTLOT_NAME: nats2}
    networks:
      clients: {}
      routes: {aliases: [route2]}
    volumes:
      - ledger2:/net/nats
      - members:/net/coordinator/members:ro

  nats3:
    <<: *nats
    environment: {JOINTLOT_NAME: nats3}
    networks:
      clients: {}
      routes: {aliases: [route3]}
    volumes:
      - ledger3:/net/nats
      - members:/net/coordinator/members:ro

  coordinator1:
    <<: *service
    command: coordinator --dir /net/coordinator --nats nats1:4222,nats2:4222,nats3:4222 --replicas 3 --http 127.0.0.1:8080 --insecure
    networks: [clients]
    volumes:
      - coordinator:/net/coordinator
      - members:/net/coordinator/members
    depends_on: [nats1, nats2, nats3]

  coordinator2:
    <<: *service
    command: coordinator --dir /net/coordinator2 --nats nats1:4222,nats2:4222,nats3:4222 --replicas 3 --http 127.0.0.1:8080 --insecure
    networks: [clients]
    volumes:
      - coordinator2:/net/coordinator2
      - members:/net/coordinator2/members
    # The first knows which ledger these volumes belong with. This one would make an empty one.
    depends_on:
      coordinator1: {condition: service_healthy}

  buyer:
    <<: *service
    command: buyer --dir /net/shop --nats nats1:4222,nats2:4222,nats3:4222 --http 0.0.0.0:8080 --insecure --watch /export/items.csv
    networks: [clients, api]
    ports: ["127.0.0.1:${JOINTLOT_BUYER_PORT:-8081}:8080"]
    volumes:
      - shop:/net/shop
      - ./examples/compose/shop:/export:ro
    depends_on: [coordinator1, coordinator2]

  vendor:
    <<: *service
    command: vendor --dir /net/mill --nats nats1:4222,nats2:4222,nats3:4222 --http 0.0.0.0:8080 --insecure --watch /export/items.csv
    networks: [clients, api]
    ports: ["127.0.0.1:${JOINTLOT_VENDOR_PORT:-8082}:8080"]
    volumes:
      - mill:/net/mill
      - ./examples/compose/mill:/export:ro
    depends_on: [coordinator1, coordinator2]

networks:
  routes: {internal: true}
  clients: {internal: true}
  api: {}

volumes:
  ledger1: {}
  ledger2: {}
  ledger3: {}
  members: {}
  coordinator: {}
  coordinator2: {}
  shop: {}
  mill: {}

# One contract for the hardware example, in place of a deal for each item:
#   docker compose -f docker-compose.yml -f docker-compose.contract.yml up -d

services:
  vendor:
    command: >-
      vendor --dir /net/mill --nats nats:4222 --http 0.0.0.0:8080 --insecure
      --watch /hardware.csv --renegotiate --delivery-cost 300
    volumes:
      - ./examples/hardware-mill.csv:/hardware.csv:ro

  buyer:
    command: >-
      buyer --dir /net/shop --nats nats:4222 --http 0.0.0.0:8080 --insecure
      --watch /hardware.csv --renegotiate --delivery-cost 60 --cycle-step 7
    volumes:
      - ./examples/hardware-shop.csv:/hardware.csv:ro

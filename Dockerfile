# Any image with Go 1.26 or later on its PATH will do. It needs no shell.
ARG BUILDER=golang:1.26
FROM ${BUILDER} AS build
ARG BUILDER
LABEL jointlot.builder=${BUILDER}
ENV CGO_ENABLED=0
# A new volume takes its owner from the image's folder, so these must exist.
WORKDIR /skeleton/coordinator/members
WORKDIR /skeleton/coordinator2/members
WORKDIR /skeleton/nats
WORKDIR /skeleton/shop
WORKDIR /skeleton/mill
WORKDIR /src
COPY go.mod go.sum ./
RUN ["go", "mod", "download"]
COPY . .
RUN ["go", "build", "-trimpath", "-ldflags=-s -w", "-o", "/out/jointlot", "./cmd/jointlot"]

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /skeleton /net
COPY --from=build /out/jointlot /bin/jointlot
ENV PATH=/bin
USER 65532:65532
ENTRYPOINT ["jointlot"]

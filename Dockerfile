# docker build -t h5read .
# docker run --rm -v "$PWD:/data" h5read testdata/run.h5 timestamp --rse state_run_starts,state_values
#
# Add --user "$(id -u):$(id -g)" to write into the mounted folder, or to read private files there.
# --build-arg DEBIAN=sid builds on HDF5 2, which reads what older libraries cannot.
ARG DEBIAN=trixie
ARG BUILD_IMAGE=golang:1.26-trixie
ARG RUNTIME_IMAGE=debian:${DEBIAN}-slim

FROM ${BUILD_IMAGE} AS go

# The command is built where it is to run, so that the libraries match.
FROM ${RUNTIME_IMAGE} AS build
COPY --from=go /usr/local/go /usr/local/go
ENV PATH=/usr/local/go/bin:$PATH
WORKDIR /src
COPY scripts/deps.sh scripts/
RUN scripts/deps.sh build && apt-get install -qq -y --no-install-recommends ca-certificates
COPY . .
ARG GOPROXY
RUN make build && scripts/licenses.sh >bin/copyright \
    && ldd bin/h5read | awk '$2 == "=>" { print $3 }' | xargs realpath | xargs dpkg -S | cut -d: -f1 | sort -u >bin/packages

FROM ${RUNTIME_IMAGE}
COPY --from=build /src/bin/packages /tmp/packages
RUN apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive xargs -a /tmp/packages apt-get install -qq -y --no-install-recommends ca-certificates \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* /tmp/packages \
    && useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin h5read \
    && install -d -o h5read -g h5read /data
COPY --from=build /src/bin/h5read /usr/local/bin/h5read
COPY --from=build /src/bin/copyright /usr/local/share/doc/h5read/copyright
LABEL org.opencontainers.image.title="h5read" \
      org.opencontainers.image.description="Read HDF5 datasets as Arrow, Parquet, CSV or JSON Lines" \
      org.opencontainers.image.licenses="MIT"
USER 10001
WORKDIR /data
ENTRYPOINT ["h5read"]
CMD ["--help"]

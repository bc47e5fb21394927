# Any Debian 12 image will do.
ARG BASE=docker.io/library/debian:12-slim

FROM $BASE AS build
WORKDIR /src
COPY scripts/packages.sh scripts/
RUN bash -ec 'source scripts/packages.sh; install_packages "${BUILD_PACKAGES[@]}" "${PACKAGING_PACKAGES[@]}"'
COPY . .
ARG CMAKE_FLAGS=
RUN CCACHE_BASEDIR=/src scripts/package $CMAKE_FLAGS

FROM $BASE
# Copied, though it then stays in a layer, because mounting it would need BuildKit.
COPY --from=build /src/build/packages/gridlevel_*.deb /packages/
# The package brings in the libraries that it needs. The id is fixed for the sake of volumes.
RUN useradd --uid 10001 --user-group --home-dir /var/lib/gridlevel --shell /usr/sbin/nologin gridlevel \
 && apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends /packages/gridlevel_*.deb \
 && apt-get clean \
 && rm -rf /packages /var/lib/apt/lists/*
COPY deploy/container/gridlevel-health /usr/local/bin/

# Listening beyond loopback, the server and the bridge start only with credentials or --insecure.
ENV GRIDLEVEL_DATA_DIR=/var/lib/gridlevel \
    GRIDLEVEL_LISTEN=0.0.0.0:50051 \
    GRIDLEVEL_HTTP=0.0.0.0:9464 \
    GRIDLEVEL_BRIDGE_DATA_DIR=/var/lib/gridlevel \
    GRIDLEVEL_BRIDGE_LISTEN=0.0.0.0:9000 \
    GRIDLEVEL_BRIDGE_HTTP=0.0.0.0:9465
USER 10001:10001
VOLUME /var/lib/gridlevel
EXPOSE 50051 9464 9000 9465
HEALTHCHECK --interval=10s --timeout=3s --start-period=60s CMD ["gridlevel-health"]
STOPSIGNAL SIGTERM
ENTRYPOINT ["gridleveld"]

# shellcheck shell=bash
# The Debian 12 packages behind each script, and their installation. Sourced by the other scripts.
# shellcheck disable=SC2034

BUILD_PACKAGES=(
  ccache cmake g++ ninja-build pkg-config tzdata
  libabsl-dev libgrpc++-dev libprotobuf-dev protobuf-compiler protobuf-compiler-grpc
  libcli11-dev libcpp-httplib-dev libspdlog-dev libsqlite3-dev libsqlitecpp-dev libssl-dev libpq-dev
  libtomlplusplus-dev nlohmann-json3-dev prometheus-cpp-dev zlib1g-dev
  libboost1.81-dev libcsv-dev libexpat1-dev libjemalloc-dev libicu-dev libjs-chart.js
  libcurl4-openssl-dev libmosquitto-dev
)
TEST_PACKAGES=(
  chromium curl openssl pgbouncer postgresql libgmock-dev libgtest-dev
  mosquitto mosquitto-clients nginx-light prometheus python3-yaml
  python3 python3-grpcio python3-protobuf
)
PACKAGING_PACKAGES=(dpkg-dev file)
LINT_PACKAGES=(clang-format-19 clang-tidy-19 git mypy shellcheck)

# Installs those of the named packages that are missing.
install_packages() {
  local package missing=() as_root=()
  if ! command -v dpkg-query >/dev/null; then
    echo "Not a Debian system: assuming that the equivalents of these are installed: $*" >&2
    return
  fi
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
  # Debian starts these as services. The tests run their own, so what was just installed stays off.
  for package in "${missing[@]}"; do
    if [[ $package =~ ^(mosquitto|nginx-light|pgbouncer|postgresql|prometheus)$ && -d /run/systemd/system ]]; then
      "${as_root[@]}" systemctl disable --now --quiet "${package%-light}"
    fi
  done
}

# Any Node.js from 18 on will do, so Debian's is installed only where there is none.
install_npm() {
  command -v npm >/dev/null || install_packages npm
}

# Installs the locked npm packages of each of these folders that has none.
install_node_modules() {
  local folder
  install_npm
  for folder in "$@"; do
    [[ -d $folder/node_modules ]] ||
      npm ci --prefix "$folder" --ignore-scripts --no-audit --no-fund --loglevel=error
  done
}

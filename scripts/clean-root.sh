# shellcheck shell=bash
# A minimal Debian 12 from debootstrap, to check what ships. Sourced by other scripts; needs root.
source scripts/packages.sh

BASE_ROOT=$PWD/build/debian-root

((EUID == 0)) || { echo "$0 needs root" >&2; exit 2; }

# Made once, from the mirror that this host's apt uses.
make_base_root() {
  [[ ! -d $BASE_ROOT ]] || return 0
  install_packages debootstrap
  local mirror
  # shellcheck disable=SC2016
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Codename: bookworm' | sed -n 1p)
  mkdir -p build
  rm -rf --one-file-system "$BASE_ROOT.partial"
  unshare --mount debootstrap --variant=minbase bookworm "$BASE_ROOT.partial" ${mirror:+"$mirror"} >/dev/null
  rm "$BASE_ROOT.partial"/var/cache/apt/archives/*.deb
  # Packages must start no services in it.
  printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$BASE_ROOT.partial/usr/sbin/policy-rc.d"
  mv "$BASE_ROOT.partial" "$BASE_ROOT"
}

# Sets ROOT to a fresh copy, which is removed when the script ends.
make_root() {
  make_base_root
  ROOT=$(mktemp -d)
  trap 'rm -rf --one-file-system "$ROOT"' EXIT
  cp -a "$BASE_ROOT/." "$ROOT"
  echo force-unsafe-io >"$ROOT/etc/dpkg/dpkg.cfg.d/throwaway"
  # npm must trust what this host trusts, as behind a company's proxy.
  cp /etc/ssl/certs/ca-certificates.crt "$ROOT/root/host-ca.crt"
}

# Runs a command in ROOT. Its mounts and processes have namespaces of their own, and end with it.
# With SHARE_CCACHE=DIR, builds of /src use that compiler cache, whose key includes LANG.
in_root() {
  # shellcheck disable=SC2016
  unshare --mount --pid --fork --kill-child bash -ec '
    root=$1; shift
    mount --bind "$root" "$root"
    mount -t proc proc "$root/proc"
    mount -t tmpfs tmpfs "$root/dev/shm"
    [[ -z ${SHARE_CCACHE-} ]] || mount --bind --mkdir "$SHARE_CCACHE" "$root/root/.cache/ccache"
    env -i HOME=/root PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive CCACHE_BASEDIR=/src \
      NODE_EXTRA_CA_CERTS=/root/host-ca.crt ${LANG:+"LANG=$LANG"} chroot "$root" "$@"' - "$ROOT" "$@"
}

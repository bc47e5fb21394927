#!/usr/bin/env bash
# Runs every sh block of the README, with the programs in the directory $1.
set -euo pipefail
source_directory=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# A checkout that is built already. scripts/test is what is running this.
mkdir build scripts
ln -s "$1" build/bin
cp "$source_directory/scripts/demo" scripts/
ln -s /bin/true scripts/build
ln -s /bin/true scripts/test

# A port that is free, in place of the default one.
port=$(/usr/bin/python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
export GRIDLEVEL_LISTEN=127.0.0.1:$port GRIDLEVEL_SERVER=127.0.0.1:$port GRIDLEVEL_HTTP=127.0.0.1:0

{
  # shellcheck disable=SC2016
  echo 'trap "kill \$(jobs -p) 2>/dev/null; wait" EXIT'
  # A reader sees the server's ready line before typing on.
  # shellcheck disable=SC2016
  sed -n '/^```sh$/,/^```$/{/^```/d; p}' "$source_directory/README.md" |
    sed '/^gridleveld .*&/a for _ in {1..300}; do gridlevel clock >/dev/null 2>\&1 \&\& break; sleep 0.1; done'
} >readme.sh
grep -q '^gridlevel submit' readme.sh
bash -euxo pipefail readme.sh

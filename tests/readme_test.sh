#!/usr/bin/env bash
# Runs every sh block of the README, and the curl line of the demo, with the programs in the directory $1.
set -euo pipefail
source_directory=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# A checkout that is built already. scripts/test is what is running this.
mkdir build scripts
ln -s "$1" build/bin
cp "$source_directory"/scripts/{demo,packages.sh} scripts/
ln -s /bin/true scripts/build
ln -s /bin/true scripts/test

# A port that is free, in place of the default one.
port=$(/usr/bin/python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
export GRIDLEVEL_LISTEN=127.0.0.1:$port GRIDLEVEL_SERVER=127.0.0.1:$port GRIDLEVEL_HTTP=127.0.0.1:0

cat >readme.sh <<'END'
trap 'jobs -p | xargs -r kill; wait' EXIT

# A reader sees the server's ready line before typing on. $1 is the server's process.
wait_for_server() {
  local give_up=$((SECONDS + 30))
  until gridlevel zone show >/dev/null 2>&1; do
    kill -0 "$1" || { echo "gridleveld ended before it served" >&2; exit 1; }
    ((SECONDS < give_up)) || { echo "gridleveld did not serve within 30 s" >&2; exit 1; }
    sleep 0.1
  done
}
END
# shellcheck disable=SC2016
sed -n '/^```sh$/,/^```$/{/^```/d; p}' "$source_directory/README.md" |
  sed '/^gridleveld .*&/a wait_for_server $!' >>readme.sh
cat >>readme.sh <<'END'
scripts/demo --serve >served &
# Under the sanitizers, the days before that line take minutes.
for _ in {1..3000}; do
  line=$(grep -o 'curl .*' served) && break
  sleep 0.1
done
bash -c "$line --fail --noproxy '*'" | grep -q '"policy":"forecast"'
END
grep -q '^wait_for_server \$!' readme.sh
grep -q '^gridlevel submit' readme.sh
bash -euxo pipefail readme.sh

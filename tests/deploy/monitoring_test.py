"""A real Prometheus scrapes two replicas with the shipped rules, and answers the dashboard."""

import json
import math
import os
import pathlib
import re
import shutil
import signal
import subprocess
import tempfile
import time
import unittest
import urllib.parse
import urllib.request
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import yaml

ROOT = pathlib.Path(__file__).resolve().parents[2]
DASHBOARD = json.loads((ROOT / "deploy/grafana/dashboards/gridlevel.json").read_text())
ZONES = ("north", "south")
T = TypeVar("T")


def eventually(what: str, probe: Callable[[], T | None]) -> T:
    deadline = time.monotonic() + 60
    while not (result := probe()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.1)
    return result


def get(url: str) -> str:
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=30) as reply:
        return str(reply.read().decode())


def panel_queries(zone: str) -> Iterator[tuple[str, str]]:
    """Each panel's title and queries, with the variables filled in as Grafana would."""
    for panel in DASHBOARD["panels"]:
        for target in panel.get("targets", []):
            query = target["expr"].replace("${zone:doublequote}", f'"{zone}"')
            yield panel["title"], query.replace("$__rate_interval", "5m")


class MonitoringTest(unittest.TestCase):
    def setUp(self) -> None:
        self.directory = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.replicas: dict[str, tuple[subprocess.Popen[bytes], str]] = {}
        database = self.start_postgres()
        config = self.directory / "zones.toml"
        config.write_text("".join(f"[zones.{zone}]\n" for zone in ZONES))
        for _ in range(2):
            process, ready = self.start(
                ["gridleveld", "--config", str(config), "--database", database, "--clock", "manual",
                 "--billing-period", "month",
                 "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"],
                r"ready grpc=(\S+) http=(\S+)\n")
            self.replicas[ready[2]] = process, ready[1]
        self.prometheus = self.start_prometheus()

    def start(self, command: list[str], ready: str) -> tuple[subprocess.Popen[bytes], re.Match[str]]:
        """Runs a program until the test ends, and waits for its output to match `ready`."""
        log = self.enterContext(tempfile.NamedTemporaryFile())
        process = subprocess.Popen(command, stdout=log, stderr=log, cwd=self.directory)
        self.addCleanup(process.wait)
        self.addCleanup(process.send_signal, signal.SIGINT)

        def probe() -> re.Match[str] | None:
            output = pathlib.Path(log.name).read_text()
            self.assertIsNone(process.poll(), output)
            return re.search(ready, output)

        return process, eventually(command[0], probe)

    def start_postgres(self) -> str:
        as_user = []
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(self.directory, "postgres")
            as_user = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"]
        subprocess.run([*as_user, "initdb", "--no-sync", "--auth=trust", "--username=postgres",
                        "--encoding=UTF8", "--no-locale", "pg"],
                       cwd=self.directory, check=True, stdout=subprocess.DEVNULL)
        self.start([*as_user, "postgres", "-F", "-D", "pg", "-k", str(self.directory), "-h", ""],
                   "ready to accept connections")
        return f"postgresql:///postgres?user=postgres&host={self.directory}"

    def start_prometheus(self) -> str:
        shipped = shutil.copytree(ROOT / "deploy/prometheus", self.directory / "prometheus")
        path = shipped / "prometheus.yml"
        config = yaml.safe_load(path.read_text())
        config["global"] = {"scrape_interval": "1s", "evaluation_interval": "500ms"}
        config["scrape_configs"][0]["static_configs"] = [{"targets": list(self.replicas)}]
        path.write_text(yaml.safe_dump(config))
        _, ready = self.start(
            ["prometheus", f"--config.file={path}", "--storage.tsdb.path=tsdb",
             "--web.listen-address=127.0.0.1:0"],
            r'(?s)(?=.*Server is ready).*"Listening on" address=(\S+)')
        return ready[1]

    def cli(self, *arguments: str, status: int = 0) -> None:
        _, address = next(iter(self.replicas.values()))
        done = subprocess.run(["gridlevel", *arguments, "--server", address],
                              capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, status, done.stderr)

    def query(self, expression: str) -> list[Any]:
        """The samples that are numbers."""
        reply = get(f"http://{self.prometheus}/api/v1/query?query={urllib.parse.quote(expression)}")
        return [sample for sample in json.loads(reply)["data"]["result"]
                if math.isfinite(float(sample["value"][1]))]

    def expect(self, expression: str) -> list[Any]:
        return eventually(expression, lambda: self.query(expression))

    def run_a_day(self, zone: str) -> None:
        """Four accepted requests and a rejected one, a re-optimization, and a day's wait."""
        request = ("submit", "--zone", zone, "--power", "2kW", "--duration", "2h")
        for _ in range(4):
            self.cli(*request, "--by", "12h")
        self.cli("reoptimize", "--zone", zone, "--apply", "--time-limit", "100ms")
        self.cli("submit", "--zone", zone, "--power", "1MW", "--duration", "2h", "--by", "12h", status=1)
        self.cli("clock", "advance", "13h", "--zone", zone)
        self.cli("reading", "--power", "5kW", "--zone", zone)

    def expect_panels(self, zone: str) -> None:
        for title, query in panel_queries(zone):
            eventually(f"{title}: {query}", lambda: self.query(query))

    def test_rules_and_panels_hold_through_a_change_of_owner(self) -> None:
        self.expect("count(count by (instance) (gridlevel_zone_info)) == 2 and count(gridlevel_zone_info) == 2")
        zone = ZONES[0]
        of_zone = f'{{zone="{zone}"}}'
        prices = self.directory / "prices.csv"
        prices.write_text("time,price\n1970-01-01T00:00:00Z,50\n1970-01-08T00:00:00Z,60\n")
        self.cli("series", "set", "prices", str(prices), "--zone", zone)
        self.cli("series", "set", "base-load", "5kW", "--zone", zone)
        self.cli("series", "set", "capacity", "20kW", "--zone", zone)
        circuits = self.directory / "circuits.csv"
        circuits.write_text("circuit,parent,capacity,meters\ngarage,,15kW,*\n")
        self.cli("circuits", "set", str(circuits), "--zone", zone)
        self.cli("zone", "set", "--measured-by", "main", "--zone", zone)
        self.run_a_day(zone)
        self.expect_panels(zone)

        selector = DASHBOARD["templating"]["list"][1]["query"]
        metric, label = re.findall(r"label_values\((\w+), (\w+)\)", selector)[0]
        self.assertCountEqual([sample["metric"][label] for sample in self.query(metric)], ZONES)
        for group in yaml.safe_load((ROOT / "deploy/prometheus/recording.rules.yml").read_text())["groups"]:
            for rule in group["rules"]:
                self.expect(rule["record"] + of_zone)

        owner = self.expect("gridlevel_zone_info" + of_zone)[0]["metric"]["instance"]
        self.check_exposition(get(f"http://{owner}/metrics"))
        self.replicas.pop(owner)[0].kill()
        self.expect(f'gridlevel_zone_info{{zone="{zone}", instance!="{owner}"}}')
        self.run_a_day(zone)
        self.expect_panels(zone)
        self.expect(f"zone:gridlevel_load_watts:max{of_zone} == 5000")
        self.expect(f"zone:gridlevel_load_per_capacity:ratio{of_zone} == 0.25")
        accepted = f'gridlevel_requests_total{{zone="{zone}", outcome="accepted"}}'
        self.expect(f"sum(max_over_time({accepted}[5m])) == 8")
        self.expect('ALERTS{alertname="GridlevelReplicaDown"}')
        self.assertFalse(self.query('ALERTS{alertname=~"GridlevelDown|GridlevelOverCapacity"}'))

    def check_exposition(self, metrics: str) -> None:
        """promtool accepts it, the reference lists it, and the alerts name nothing else."""
        subprocess.run(["promtool", "check", "metrics"], input=metrics, text=True, check=True)
        names = set(re.findall(r"^# TYPE (\w+)", metrics, re.MULTILINE))
        name = r"(?<![:\w])(?:gridlevel|process)_\w+"
        reference = (ROOT / "docs/metrics.md").read_text()
        self.assertEqual(names, set(re.findall(rf"^\| `({name})`", reference, re.MULTILINE)))
        alerts = (ROOT / "deploy/prometheus/alerts.rules.yml").read_text()
        self.assertLessEqual(set(re.findall(name, alerts)), names)


if __name__ == "__main__":
    unittest.main()

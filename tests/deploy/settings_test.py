"""The programs accept the settings of every shipped deployment. Nothing here starts to listen."""

import os
import pathlib
import re
import shlex
import subprocess
import tempfile
import unittest

import yaml

ROOT = pathlib.Path(__file__).resolve().parents[2]
IMAGE = dict(re.findall(r"(GRIDLEVEL_\w+)=(\S+)", (ROOT / "Dockerfile").read_text().split("ENV")[-1]))
COMPOSE = yaml.safe_load((ROOT / "deploy/compose/compose.yaml").read_text())["services"]


class SettingsTest(unittest.TestCase):
    def setUp(self) -> None:
        self.secrets = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        subprocess.run(shlex.split("openssl req -x509 -newkey ed25519 -nodes -subj /CN=gridlevel "
                                   "-keyout tls.key -out tls.crt"),
                       cwd=self.secrets, check=True, capture_output=True)
        (self.secrets / "tokens").write_text("0123456789abcdef0123456789abcdef gridlevel://viewer/a\n")

    def check(self, variables: dict[str, str], config: str = "", program: str = "gridleveld") -> str:
        """The complaint, if there is one."""
        (self.secrets / "config.toml").write_text(config)
        done = subprocess.run([*program.split(), "--check-config", "--config", "config.toml"],
                              env={"PATH": os.environ["PATH"], **variables}, cwd=self.secrets,
                              capture_output=True, text=True, check=False)
        return "" if done.returncode == 0 else done.stderr or "no message"

    def local(self, text: str) -> str:
        """Points the paths of keys, certificates and tokens at the test's own."""
        for pattern, name in (r"/\S+\.crt", "tls.crt"), (r"/\S+\.key", "tls.key"), (r"/\S+tokens?\b", "tokens"):
            text = re.sub(pattern, name, text)
        return text

    def test_the_configuration_file_is_valid_with_and_without_its_comment_signs(self) -> None:
        shipped = (ROOT / "deploy/debian/gridleveld.toml").read_text()
        self.assertEqual(self.check({}, shipped), "")
        self.assertEqual(self.check({}, self.local(re.sub(r"(?m)^#(?=\S)", "", shipped))), "")

    def test_the_image_refuses_to_run_without_credentials(self) -> None:
        self.assertIn("without credentials", self.check(IMAGE))

    def test_compose(self) -> None:
        for service in "controller", "replica":
            self.assertEqual(self.check(IMAGE | COMPOSE[service]["environment"]
                                        | {"GRIDLEVEL_ADVERTISE": "192.0.2.1:50051"}), "")

    def test_the_bridge(self) -> None:
        bridge = " ".join(COMPOSE["bridge"]["entrypoint"])
        shipped = (ROOT / "deploy/debian/gridlevel-bridge.toml").read_text()
        (self.secrets / "tokens").write_text("0123456789abcdef")
        self.assertEqual(self.check({}, shipped, bridge), "")
        self.assertEqual(self.check({}, self.local(re.sub(r"(?m)^#(?=\S)", "", shipped)), bridge), "")
        self.assertIn("without credentials", self.check(IMAGE, "", bridge))
        self.assertEqual(self.check(IMAGE | COMPOSE["bridge"]["environment"], "", bridge), "")

    def test_compose_publishes_only_on_loopback(self) -> None:
        ports = [port for service in COMPOSE.values() for port in service.get("ports", [])]
        self.assertEqual({port.split(":")[0] for port in ports}, {"127.0.0.1"})

    def test_kubernetes(self) -> None:
        directory = ROOT / "deploy/kubernetes"
        pod = yaml.safe_load((directory / "deployment.yaml").read_text())["spec"]["template"]["spec"]
        injected = {"POD_IP": "192.0.2.1", "GRIDLEVEL_DATABASE": "postgresql:///gridlevel"}
        variables = {entry["name"]: entry.get("value") or injected[entry["name"]]
                     for entry in pod["containers"][0]["env"]}
        variables = {name: value.replace("$(POD_IP)", injected["POD_IP"]) for name, value in variables.items()}
        config = self.local((directory / "gridleveld.toml").read_text())
        self.assertEqual(self.check(IMAGE | variables, config), "")


if __name__ == "__main__":
    unittest.main()

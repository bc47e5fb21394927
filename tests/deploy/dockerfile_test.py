"""The Dockerfile uses nothing that needs BuildKit, which Debian 12's Docker 20.10 leaves off."""

import pathlib
import re
import unittest

DOCKERFILE = (pathlib.Path(__file__).resolve().parents[2] / "Dockerfile").read_text()
CLASSIC_FLAGS = {
    "ADD": {"chown"},
    "COPY": {"chown", "from"},
    "FROM": {"platform"},
    "HEALTHCHECK": {"interval", "retries", "start-period", "timeout"},
}


class DockerfileTest(unittest.TestCase):
    def test_instructions_have_only_flags_of_the_classic_builder(self) -> None:
        instructions = re.findall(r"(?m)^(\w+)((?:\s+--\S+)*)", DOCKERFILE.replace("\\\n", " "))
        self.assertIn("RUN", dict(instructions))
        for name, flags in instructions:
            self.assertLessEqual(set(re.findall(r"--([\w-]+)", flags)), CLASSIC_FLAGS.get(name, set()), name)

    def test_there_is_no_syntax_line_here_document_or_automatic_argument(self) -> None:
        self.assertNotRegex(DOCKERFILE, r"#\s*syntax\s*=|<<|\b(BUILD|TARGET)(PLATFORM|OS|ARCH|VARIANT)\b")


if __name__ == "__main__":
    unittest.main()

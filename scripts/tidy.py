"""Runs clang-tidy on each target's sources as one file.

Nearly all of its time goes to the headers of gRPC, Protobuf and GoogleTest, which it then reads
once for a target instead of once for a source. So no two sources of a target may define the same
name, even in an unnamed namespace.

Usage: tidy.py BUILD_DIR [SOURCE...]      by default, every source
"""

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Batch:
    flags: list[str]
    sources: list[Path] = field(default_factory=list)


def sources_in(file: Path) -> list[Path]:
    """The file itself, or those that CMake has joined in it."""
    if file.parent.name != "Unity":
        return [file]
    return [Path(source) for source in re.findall(r'#include "(.+)"', file.read_text())]


def read_batches(build: Path, wanted: set[Path]) -> dict[str, Batch]:
    batches: dict[str, Batch] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        _compiler, *flags, _o, output, _c, file = shlex.split(entry["command"])
        target = output.split("CMakeFiles/")[1].split(".dir/")[0]
        for source in sources_in(Path(file)):
            if source.is_relative_to(build) or (wanted and source.resolve() not in wanted):
                continue
            batches.setdefault(target, Batch(flags)).sources.append(source)
    return batches


def lint(file: Path, batch: Batch) -> bool:
    file.write_text("".join(f'#include "{source}"  // NOLINT\n' for source in batch.sources))
    tidy = ["clang-tidy-19", "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]
    command = [*tidy, str(file), "--", *batch.flags, "-Wno-error"]
    run = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    print(re.sub(r"(?m)^\d+ warnings? generated\.\n", "", run.stdout), end="", flush=True)
    return run.returncode == 0


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    wanted = {Path(source).resolve() for source in sys.argv[2:]}
    batches = read_batches(build, wanted)
    known = {source.resolve() for batch in batches.values() for source in batch.sources}
    if unknown := wanted - known:
        print(f"no target compiles {min(unknown)}", file=sys.stderr)
        return 1
    folder = build / "tidy"
    folder.mkdir(exist_ok=True)
    largest_first = sorted(batches, key=lambda target: -len(batches[target].sources))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        runs = [pool.submit(lint, folder / f"{name}.cc", batches[name]) for name in largest_first]
    return 0 if all(run.result() for run in runs) else 1


if __name__ == "__main__":
    sys.exit(main())

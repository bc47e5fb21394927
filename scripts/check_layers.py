"""Checks that each file includes only parts that its target links, and that links point one way.

The whole tree is on the include path, and the linker notices neither a header without code nor a
library that some other target brings along.

Usage: check_layers.py BUILD_DIR/link_graph.txt
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# What each top folder may use beside itself. Tests and benchmarks may use anything.
MAY_USE: dict[str, list[str]] = {
    "core": [],
    "proto": ["core"],
    "runtime": ["core"],
    "server": ["core", "proto", "runtime"],
    "client": ["core", "proto", "runtime"],
    "examples": ["core", "proto", "client"],
}


@dataclass
class Target:
    folder: Path
    sources: list[Path]
    links: list[str]
    passes_on: list[str]

    @property
    def layer(self) -> str:
        return self.folder.relative_to(ROOT).parts[0]


Graph = dict[str, Target]


def own_libraries(cell: str) -> list[str]:
    return [name.replace("::", "_") for name in cell.split(";") if name.startswith("gridlevel::")]


def read_graph(path: Path) -> Graph:
    graph = {}
    for line in path.read_text().splitlines():
        name, directory, sources, links, passes_on = line.split("|")
        folder = Path(directory).resolve()
        if folder == ROOT:
            continue
        paths = [(folder / source).resolve() for source in sources.split(";") if source]
        # A library of headers alone has no links but those that it passes on.
        graph[name] = Target(folder, paths, own_libraries(links or passes_on), own_libraries(passes_on))
    return graph


def owners(graph: Graph, file: Path) -> set[str]:
    """The targets that compile a file or its .cc, or else those of the nearest folder that has any."""
    source = file.with_suffix(".cc")
    if compiling := {name for name, target in graph.items() if source in target.sources}:
        return compiling
    for folder in file.parents:
        if near := {name for name, target in graph.items() if target.folder == folder}:
            return near
    return set()


def providers(graph: Graph, include: str) -> set[str]:
    """The targets that give a header. There are none for another project's."""
    if include.endswith(".pb.h"):
        return {
            name
            for name, target in graph.items()
            if any(source.match(include) for source in target.sources)
        }
    return owners(graph, ROOT / include) if (ROOT / include).exists() else set()


def visible_from(graph: Graph, name: str) -> set[str]:
    visible = {name}
    pending = list(graph[name].links)
    while pending:
        linked = pending.pop()
        # An alias, such as that of a checked library in a sanitizer build, is no target.
        if linked not in graph:
            linked = linked.removesuffix("_checked")
        if linked not in visible:
            visible.add(linked)
            pending += graph[linked].passes_on
    return visible


def include_faults(graph: Graph) -> Iterator[str]:
    files = {source for target in graph.values() for source in target.sources}
    files = {file for file in files if file.suffix == ".cc" and not file.name.endswith(".pb.cc")}
    files |= {header for layer in MAY_USE for header in (ROOT / layer).rglob("*.h")}
    for file in sorted(files):
        users = owners(graph, file)
        visible = {name for user in users for name in visible_from(graph, user)}
        for include in re.findall(r'^#include "(.+?)"', file.read_text(), re.MULTILINE):
            needed = providers(graph, include)
            if needed and not needed & visible:
                yield (
                    f"{file.relative_to(ROOT)} includes {include}, "
                    f"but {min(users)} does not link {' or '.join(sorted(needed))}"
                )


def link_faults(graph: Graph) -> Iterator[str]:
    for name, target in graph.items():
        if target.layer not in MAY_USE:
            continue
        for linked in target.links:
            layer = graph[linked].layer
            if layer != target.layer and layer not in MAY_USE[target.layer]:
                yield f"{name} links {linked}, but {target.layer}/ may not use {layer}/"
    try:
        graphlib.TopologicalSorter({name: target.links for name, target in graph.items()}).prepare()
    except graphlib.CycleError as cycle:
        yield "these link each other: " + ", ".join(cycle.args[1][1:])


def main() -> int:
    graph = read_graph(Path(sys.argv[1]))
    faults = [*link_faults(graph), *include_faults(graph)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())

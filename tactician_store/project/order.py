"""Which files build on which, found without compiling any."""

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.project.findings import Findings
from tactician_store.project.graph import Graph
from tactician_store.project.mounts import real_path
from tactician_store.project.node import SourceFile, closure
from tactician_store.project.settings import absolute


def in_build_order(
    coq: Coq, paths: Sequence[Path], flags: Sequence[str] = (), findings: Findings | None = None
) -> dict[Path, tuple[Path, ...]]:
    """Files, dependencies first, each with those of the others that it requires or loads.

    A folder stands for the files that its build compiles there, less generated ones.
    """
    graph = Graph(coq, flags, findings=findings)
    nodes: dict[Path, SourceFile] = {}
    for path in map(absolute, paths):
        if path.is_dir():
            nodes |= {node.path: node for node in graph.add_folder(path) if not node.stand_in}
        else:
            nodes[path] = graph.add_file(path)
    return _ordered(nodes)


def dependents(
    coq: Coq, path: Path, flags: Sequence[str] = (), findings: Findings | None = None
) -> list[Path]:
    """The files of a file's project that require or load it, even indirectly, in build order."""
    graph, path = Graph(coq, flags, findings=findings), absolute(path)
    if installed := graph.installed_as(path):
        nodes = graph.add_folder(graph.installed.library(installed).folder)
    else:
        nodes = graph.add_sources(graph.projects.with_file(path))
    real = real_path(path)
    users = {
        node.path: node for node in nodes if not node.stand_in and real in _reached(closure([node]))
    }
    return [user for user in _ordered(users) if real_path(user) != real]


def requirable(
    coq: Coq, path: Path, flags: Sequence[str] = (), findings: Findings | None = None
) -> dict[str, Path]:
    """The other files of a file's project that it could require, by their modules."""
    graph, real = Graph(coq, flags, findings=findings), real_path(absolute(path))
    if graph.installed_as(absolute(path)):
        return {}
    nodes = graph.add_sources(graph.projects.with_file(absolute(path)))
    return {
        x.module: x.path for x in nodes if not x.stand_in and real not in _reached(closure([x]))
    }


def _reached(nodes: Iterable[SourceFile]) -> set[Path]:
    return {path for node in nodes for path in node.sources}


def _ordered(nodes: dict[Path, SourceFile]) -> dict[Path, tuple[Path, ...]]:
    real = {path: real_path(path) for path in nodes}
    before: dict[Path, list[Path]] = {}
    for path, node in nodes.items():
        reached = _reached(closure([node])) - {real[path]}
        before[path] = [other for other in nodes if real[other] in reached]
    while True:
        try:
            order = list(TopologicalSorter(before).static_order())
            break
        except CycleError as error:  # `closure` cuts cycles of Requires, but not those with a Load
            first, second = error.args[1][:2]
            before[second].remove(first)
    rank = {path: number for number, path in enumerate(order)}
    return {path: tuple(sorted(before[path], key=rank.__getitem__)) for path in order}

"""Making one file ready for Coq to read."""

import os
import threading
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from tactician_store.coq.installation import Coq
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.project import compiling
from tactician_store.project.advice import Advice, about_plugin, lacking
from tactician_store.project.build import Build, Compiler
from tactician_store.project.findings import Findings
from tactician_store.project.graph import Graph
from tactician_store.project.installed import Installed
from tactician_store.project.mounts import is_identifier
from tactician_store.project.node import SourceFile, closure
from tactician_store.project.settings import absolute
from tactician_store.project.sources import check_source
from tactician_store.runtime.schedule import job_count

_USUAL_ADVICE = (
    "Check the name, install its library, or bind its folder with -Q or -R in _CoqProject."
)


class Required(NamedTuple):
    """A file that another requires."""

    module: str
    version: str
    source_hash: str
    path: Path | None  # None if it is installed


@dataclass(frozen=True)
class OpenFile:
    """A file whose requirements are compiled, but for those in `problems`."""

    unit: Unit
    module: str
    version: str
    project: str
    relative: str
    requirements: tuple[str, ...]  # versions, transitively, dependencies first
    problems: tuple[CoqError, ...] = ()
    sources: tuple[Path, ...] = ()  # resolved: what it requires or loads, less installed files
    required_sources: tuple[Path | None, ...] = ()  # where the text of each requirement is
    required_files: tuple[Required, ...] = ()
    missing: tuple[str, ...] = ()  # the modules that it requires, and that are nowhere


def open_file(
    coq: Coq,
    path: Path,
    shown: str,
    flags: Sequence[str] = (),
    edited: Mapping[Path, bytes] | None = None,
    findings: Findings | None = None,
) -> OpenFile:
    """Open a file of a project or an installed library, or a bare one. It need not compile.

    Each file in `edited`, by its resolved path, is read as if it held those bytes.
    """
    return open_node(coq, path, shown, flags, edited, findings)[1]


def open_node(
    coq: Coq,
    path: Path,
    shown: str,
    flags: Sequence[str] = (),
    edited: Mapping[Path, bytes] | None = None,
    findings: Findings | None = None,
) -> tuple[SourceFile, OpenFile]:
    path = absolute(path)
    check_source(path, shown)
    if path.suffix != ".v":
        raise TacticianStoreError(f"{shown} is not a Coq source. Name a .v file.")
    graph = Graph(coq, flags, edited, findings)
    node = graph.add_file(path)
    if node.unreadable:
        raise CoqError(shown, node.unreadable.line, node.unreadable.message)
    unit, problems = _prepare(coq, node, shown)
    required = closure(node.requires)
    own = (source for each in closure([node]) if each.layout for source in each.sources)
    return node, OpenFile(
        replace(unit, path=graph.stand_in(node.path) if node.layout is None else unit.path),
        node.module,
        node.version.id,
        node.project,
        node.relative,
        tuple(each.version.id for each in required),
        problems,
        tuple(source for source in dict.fromkeys(own) if source != path.resolve()),
        tuple(each.text if each.has_source else None for each in required),
        tuple(
            Required(x.module, x.version.id, x.source_hash, x.path if x.layout else None)
            for x in required
        ),
        tuple(node.missing),
    )


def keep_compiled(graph: Graph, path: Path, compiler: Compiler) -> None:
    """Put a file's .vo in the cache, unless there is one, for the files that require it."""
    coq, node, cancel = graph.coq, graph.add_file(absolute(path)), threading.Event()
    with Build(coq) as build:
        for each in (x for x in closure([node]) if x.layout):
            build.provide(each, cancel, compiler if each is node else None)


def installed_path(coq: Coq, module: str) -> Path | None:
    """The source of an installed module."""
    return Installed(coq).path(module)


def open_scratch(coq: Coq, folder: Path, requires: Sequence[str]) -> Unit:
    """An empty file in the project around a folder, from which the modules can be required."""
    return open_scratch_node(coq, folder, requires)[1].unit


def open_scratch_node(
    coq: Coq, folder: Path, requires: Sequence[str]
) -> tuple[SourceFile, OpenFile]:
    for module in requires:
        if not all(map(is_identifier, module.split("."))):
            raise TacticianStoreError(
                f"{module!r} is not the name of a module. Write one such as Coq.Lists.List."
            )
    sentences = "".join(f"Require {module}.\n" for module in requires)
    node = Graph(coq).add_sentences(absolute(folder), sentences)
    unit, problems = _prepare(coq, node, "the goal")
    if problems:
        raise problems[0]
    empty = unit.topfile
    if not os.path.lexists(empty):
        empty.touch()
    return node, OpenFile(replace(unit, path=empty), node.module, node.version.id, "", "", ())


def _prepare(coq: Coq, node: SourceFile, shown: str) -> tuple[Unit, tuple[CoqError, ...]]:
    advice = Advice(coq)
    problems = [
        CoqError(
            shown,
            node.line_requiring(module),
            f"cannot find {module}. {advice.about_missing(node, module) or _USUAL_ADVICE}",
        )
        for module in node.missing
    ]
    with Build(coq) as build:
        if node.layout is None:
            return build.unit(node, shown), tuple(problems)
        jobs = job_count(None)
        with closing(compiling.run(node.requires, build.provide, [], build.provide, jobs)) as work:
            problems += [
                _advised(done.node, done.error, advice)
                for done in work
                if done.error and not isinstance(done.error, compiling.BlockedError)
            ]
        return build.keep(node, shown), tuple(problems)


def _advised(node: SourceFile, error: CoqError, advice: Advice) -> CoqError:
    module = lacking(node, error)
    to_do = advice.about_missing(node, module) if module else about_plugin(error)
    return CoqError(error.file, error.line, f"{error.message} {to_do}") if to_do else error

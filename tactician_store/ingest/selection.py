"""From what the user names to the files of a snapshot."""

from dataclasses import replace
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.errors import TacticianStoreError
from tactician_store.ingest.git import commit_at
from tactician_store.ingest.snapshot import Ingest, IngestSettings
from tactician_store.project.advice import about_unconfigured
from tactician_store.project.graph import Graph
from tactician_store.project.node import SourceFile
from tactician_store.project.settings import absolute
from tactician_store.project.sources import check_source, printable_relative
from tactician_store.reporting import LOGGER
from tactician_store.results import IngestReport
from tactician_store.store import Database


def ingest_path(database: Database, coq: Coq, path: Path, how: IngestSettings) -> IngestReport:
    """Record a folder as a project's new snapshot, or add one file to a project's newest."""
    ingest, graph, name = Ingest(database, coq, how), Graph(coq, how.flags), how.name
    shown, path = str(path), absolute(path)
    if not path.exists():
        raise TacticianStoreError(
            f"{shown} does not exist. Name a folder or a .v file, or an installed library "
            "with --library."
        )
    if not path.is_dir():
        if path.suffix != ".v":
            raise TacticianStoreError(f"{shown} is not a Coq source. Name a .v file or a folder.")
        check_source(path, shown)
        node = graph.add_file(path)
        bare = node.layout is not None and graph.projects.around(node.path.parent) is None
        project = project_name(name, path.stem if bare else node.project)
        commit = commit_at(path.parent) if node.layout else None
        return ingest.snapshot(project, {node.relative: node}, commit, extend=True)
    installed = graph.installed_as(path)
    if installed and (prefix := graph.installed.prefix(installed)):
        return _library(ingest, graph, prefix, name)
    folder = graph.projects.entered(path)
    nodes = graph.add_folder(folder)
    uncovered = graph.projects.passed_over(folder, {node.path for node in nodes})
    if not nodes and uncovered:
        raise TacticianStoreError(
            f"{shown}: no -Q or -R of its project file covers any .v file. "
            "Correct their folders, or list the files there."
        )
    if not nodes:
        raise TacticianStoreError(f"{shown} has no .v files. Name the folder of a Coq project.")
    if any(node.missing and graph.projects.around(node.path.parent) is None for node in nodes):
        _warn_if_unconfigured(folder, shown)
    for node in nodes:
        # The folder may be part of a project, or hold several.
        if node.layout and node.layout.root != folder and node.path.is_relative_to(folder):
            node.relative = printable_relative(node.path, folder)
    by_path = {node.relative: node for node in nodes}
    report = ingest.snapshot(project_name(name, path.name), by_path, commit_at(path), extend=False)
    return replace(report, passed_over=tuple(printable_relative(p, folder) for p in uncovered))


def _warn_if_unconfigured(folder: Path, shown: str) -> None:
    """The report will say so too, but only after all the files that can be read have been."""
    if advice := about_unconfigured(folder):
        LOGGER.warning("%s: some files will not find what they require. %s", shown, advice)


def ingest_library(database: Database, coq: Coq, prefix: str, how: IngestSettings) -> IngestReport:
    """Record the installed files under a logical prefix."""
    return _library(Ingest(database, coq, how), Graph(coq, how.flags), prefix, how.name)


def _library(ingest: Ingest, graph: Graph, prefix: str, name: str | None) -> IngestReport:
    nodes = graph.add_installed(graph.installed.files(prefix))
    projects: dict[str, dict[str, SourceFile]] = {}
    for node in nodes:
        # On Rocq, the standard library is two projects.
        own = ".".join([node.project, *prefix.split(".")[1:]])
        projects.setdefault(project_name(name, own), {})[node.relative] = node
    *before, report = (
        ingest.snapshot(project, files, None, extend=False) for project, files in projects.items()
    )
    covered = {each.project for each in before}
    others = (each for each in report.dependencies if each.project not in covered)
    return replace(report, dependencies=(*before, *others))


def project_name(chosen: str | None, default: str) -> str:
    name = default if chosen is None else chosen
    if not name.strip() or not name.isprintable():
        raise TacticianStoreError(f"{name!r} cannot name a project. Choose a name with --name.")
    return name

"""What to do about a file or module that a checkout lacks, as far as the checkout shows it."""

import os
import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.errors import CoqError, ErrorKind, TacticianStoreError
from tactician_store.project.discovery import Projects
from tactician_store.project.makefile import MAKEFILES
from tactician_store.project.node import SourceFile
from tactician_store.project.packages import Packages
from tactician_store.project.sources import printable_relative, read_build_file, walk

_MOST_FILES = 50_000  # that are looked through
_PROJECT_TARGET = re.compile(r"^(?:[^\s#:=][^\n#:=]* )?(_(?:Coq|Rocq)Project)(?: [^\n:=]*)?:", re.M)
_SCRIPTS = ("configure", "configure.sh", "autogen.sh")
# How the name ends of a file from which a .v is made. Other tools' leavings end otherwise.
_TEMPLATE = re.compile(r"v[py]|ott|v\.(?!(?:d|bak|orig|rej|swp|timing|beautified)$)\w+")


def lacking(node: SourceFile, error: CoqError) -> str | None:
    """The module that a file requires in vain, if that is what the error is about."""
    if error.info.kind != ErrorKind.MISSING_LIBRARY:
        return None
    mentions = error.info.mentions
    named = (module for module in node.missing if mentions(module.rpartition(".")[2]))
    by_library = (module for module in node.missing if mentions(module.partition(".")[0]))
    return next(named, None) or next(by_library, None)


def about_plugin(error: CoqError) -> str:
    """What to do if an error is about a missing plugin, or else nothing."""
    is_missing = error.info.kind == ErrorKind.MISSING_PLUGIN
    return "Build or install that plugin first." if is_missing else ""


def about_unconfigured(folder: Path) -> str:
    """For a folder of no project: how its checkout writes a project file, if it seems to."""
    for above in _within_checkout(folder):
        where = "" if above == Path.cwd() else f" in {_shown(above)}"
        for file in filter(os.path.isfile, (above / name for name in MAKEFILES)):
            with suppress(TacticianStoreError):
                if target := _PROJECT_TARGET.search(read_build_file(file)):
                    return f"There is no {target[1]} yet. Run `make {target[1]}`{where} first."
        for file in filter(os.path.isfile, (above / name for name in _SCRIPTS)):
            with suppress(TacticianStoreError):
                if re.search("(?:Coq|Rocq)Project", read_build_file(file)):
                    return f"There is no project file yet. Run `./{file.name}`{where} first."
    return ""


def about_generated(path: Path) -> str:
    """For a source that does not exist: what it seems to be made from, if anything."""
    beside = sorted(path.parent.glob("*")) if os.path.isdir(path.parent) else []
    return _generated(path.stem, beside)


class Advice:
    """Says where the modules are that files require and Coq cannot find."""

    def __init__(self, coq: Coq) -> None:
        self._coq, self._packages, self._projects = coq, Packages(coq), Projects()
        self._files: dict[Path, dict[str, list[Path]]] = {}

    def about_missing(self, node: SourceFile, module: str) -> str:
        """What to do about one of a file's `missing` modules, or nothing if there is no clue."""
        if module.partition(".")[0] in ("Stdlib", "Corelib") and not self._coq.is_rocq:
            return (
                f"The project is written for Rocq 9, and this is {self._coq}. "
                "Choose a Rocq with --coq, or check out an older commit."
            )
        if package := self._packages.providing(module):
            return f"It is in the package {package}. Add `-package {package}` to the project file."
        if node.layout is None:
            return ""
        stem = module.rpartition(".")[2]
        with suppress(TacticianStoreError):  # Another project's faults are not this file's.
            is_bare = self._projects.around(node.path.parent) is None
            if is_bare and (advice := about_unconfigured(node.path.parent)):
                return advice
            namesakes = self._named(_within_checkout(node.layout.root)[-1], stem)
            own = [path for path in namesakes if path.is_relative_to(node.layout.root)]
            own.sort(key=lambda path: node.settings.module(path.with_name("Any.v")) is None)
            return next(self._in_other_projects(node, module, namesakes), _generated(stem, own))
        return ""

    def _in_other_projects(self, node: SourceFile, module: str, paths: list[Path]) -> Iterator[str]:
        for path in paths:
            layout = self._projects.around(path.parent) if path.suffix == ".v" else None
            binding = layout and layout.settings_for(path).binding(path)
            if layout and binding and node.settings.module(path) != binding[1]:
                mount, name = binding
                if name.partition(".")[0] == module.partition(".")[0]:
                    flags = shlex.join(mount.arguments(Path(_shown(mount.folder))))
                    yield (
                        f"It is in another project, in {_shown(layout.root)}. "
                        f"Install that, or give --flags={shlex.quote(flags)}."
                    )

    def _named(self, root: Path, stem: str) -> list[Path]:
        if root not in self._files:
            self._files[root] = {}
            for path in islice(walk(root), _MOST_FILES):
                self._files[root].setdefault(path.name.partition(".")[0], []).append(path)
        return self._files[root].get(stem, [])


def _generated(stem: str, paths: list[Path]) -> str:
    for path in paths:
        name, _, ending = path.name.partition(".")
        is_template = name == stem and _TEMPLATE.fullmatch(ending)
        if is_template and not os.path.exists(path.with_name(f"{stem}.v")):
            return (
                f"The build seems to generate {stem}.v, since there is {_shown(path)}. "
                "Run it until that file exists."
            )
    return ""


def _within_checkout(folder: Path) -> list[Path]:
    """A folder, and those above it up to the top of its git checkout if it is in one."""
    above = [folder, *folder.parents]
    tops = (count for count, each in enumerate(above, 1) if os.path.exists(each / ".git"))
    return above[: next(tops, 1)]


def _shown(path: Path) -> str:
    return printable_relative(path, Path.cwd())

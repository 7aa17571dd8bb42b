"""Opening a file again only if something that decides how it is read has changed."""

import os
import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.coq.unit import Unit
from tactician_store.project.coqproject import NAMES, OTHER_NAMES
from tactician_store.project.installed import Installed
from tactician_store.project.makefile import MAKEFILES
from tactician_store.project.node import SourceFile, closure
from tactician_store.project.opening import OpenFile, open_node, open_scratch_node
from tactician_store.project.settings import absolute
from tactician_store.project.sources import read_source, source_hash
from tactician_store.runtime.home import cache_root
from tactician_store.runtime.pruning import note_use

_MOST_KEPT = 16
_MOST_WATCHED = 20_000  # past this, looking takes about as long as opening
_CLOCK_NANOSECONDS = 20_000_000  # a file's time can be this much behind the moment of its change
_LITTER = (".vo", ".vos", ".vok", ".vio", ".glob", ".aux", ".d", ".cache", ".swp", "~", "#")
_ABOVE = (*NAMES, *OTHER_NAMES, *MAKEFILES, "dune", "dune-project", "dune-workspace")
# The words of every sentence that names another file or a folder.
_NAMING = re.compile(
    rb"(?s).*\b(?:Require|Load|LoadPath|Dependency|Declare\s+ML|Cd|Extraction|Redirect)\b.*?(?:\.\s|\Z)"
)


class _Watch:
    """Some files' states, and the names in some folders."""

    def __init__(self, files: Iterable[str], folders: Iterable[str]) -> None:
        self.states = {path: _state(path) for path in files}
        self._folders = {path: (_state(path), _names(path)) for path in folders}

    def is_unchanged(self) -> bool:
        # Saving a file or building it may change a folder, and leave its names as they were.
        return all(_state(path) == state for path, state in self.states.items()) and all(
            _state(path) == state or _names(path) == names
            for path, (state, names) in self._folders.items()
        )


@dataclass(frozen=True)
class _Kept:
    watch: _Watch
    node: SourceFile
    file: OpenFile


class LoadPathCache:
    """Remembers how each file is built, until something that decides that changes on disk."""

    def __init__(self) -> None:
        self._kept: dict[object, _Kept] = {}
        self._lock = threading.Lock()

    def file(self, coq: Coq, path: Path, shown: str, flags: Sequence[str] = ()) -> OpenFile:
        """As `open_file`."""
        source = read_source(path, shown)
        header = match[0] if (match := _NAMING.match(source)) else b""
        key = absolute(path), shown, tuple(flags), source_hash(header)
        node, file = self._opened(coq, key, lambda: open_node(coq, path, shown, flags))
        if node.layout is None or node.stand_in or node.source_hash == source_hash(source):
            return file
        return replace(file, version=node.hash_with(source_hash(source)))

    def scratch(self, coq: Coq, folder: Path, requires: Sequence[str]) -> Unit:
        """As `open_scratch`."""
        key = absolute(folder), tuple(requires)
        return self._opened(coq, key, lambda: open_scratch_node(coq, folder, requires))[1].unit

    def _opened(
        self, coq: Coq, what: object, open_anew: Callable[[], tuple[SourceFile, OpenFile]]
    ) -> tuple[SourceFile, OpenFile]:
        # A build may read any variable, but for those that a shell sets at each command.
        variables = frozenset(item for item in os.environ.items() if item[0] not in ("_", "OLDPWD"))
        key = coq, what, os.getcwd(), variables
        with self._lock:
            kept = self._kept.pop(key, None)
        if (
            kept is None
            or not kept.watch.is_unchanged()
            or not kept.file.unit.topfile.parent.exists()
        ):
            began = time.time_ns() - _CLOCK_NANOSECONDS
            node, file = open_anew()
            watch = None if file.problems else _watch(coq, node)
            # What changed while the file was opened may have been read before or after.
            if watch is None or any(state and state[0] > began for state in watch.states.values()):
                return node, file
            kept = _Kept(watch, node, file)
        views = cache_root() / "build" / "views"
        for view in kept.file.unit.topfile.parents:
            if view.parent == views:
                note_use(view)
        with self._lock:
            self._kept[key] = kept
            if len(self._kept) > _MOST_KEPT:
                del self._kept[next(iter(self._kept))]
        return kept.node, kept.file


def _watch(coq: Coq, node: SourceFile) -> _Watch | None:
    files: set[str] = set()
    trees = {mount.folder for mount in Installed(coq).mounts}
    builds: set[Path] = set()  # folders in which any file may be one that the build reads
    near: set[Path] = set()
    for each in closure([node]):
        files.update(map(str, (*each.loads, *each.named.loads.values())))
        if each is not node or each.layout is None or each.stand_in:
            compiled = each.layout.object_file(each.path) if each.layout else each.path
            files.update((str(each.text), str(compiled.with_suffix(".vo"))))
        trees.update(mount.folder for mount in each.settings.packages)
        if each.layout is not None:
            builds.update(mount.folder for mount in each.settings.mounts)
            near.update((each.layout.root, each.path.parent, *each.named.folders))
    folders = set(map(str, near))
    files.update(
        f"{up}/{name}" for one in near | builds for up in (one, *one.parents) for name in _ABOVE
    )
    for root in trees | builds:
        for folder in _folders_under(str(root)):
            folders.add(folder)
            if len(folders) + len(files) > _MOST_WATCHED:
                return None
    for folder in folders:
        if Path(folder) in near or any(map(Path(folder).is_relative_to, builds)):
            others = (name for name in _names(folder) if not name.endswith((".v", "/")))
            files.update(f"{folder}/{name}" for name in others if _may_steer(name))
    return _Watch(files, folders) if len(files) <= _MOST_WATCHED else None


def _may_steer(name: str) -> bool:
    """Whether a build may read a file. The command's own output, in the same folder, is none."""
    return not name.endswith((".jsonl", ".json", ".log", ".md", ".html", ".diff", ".out"))


def _folders_under(root: str) -> Iterator[str]:
    seen = set()
    for folder, inner, _ in os.walk(root, followlinks=True):
        real = os.path.realpath(folder)
        inner[:] = [] if real in seen else [n for n in inner if not n.startswith((".", "_opam"))]
        seen.add(real)
        yield folder


def _state(path: str) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ctime_ns, status.st_size, status.st_ino


def _names(folder: str) -> frozenset[str]:
    """Those of folders end in a slash. A .vo counts only if it has no source."""
    try:
        with os.scandir(folder) as entries:
            names = {f"{each.name}/" if each.is_dir() else each.name for each in entries}
    except OSError:
        return frozenset()
    lone = {name for name in names if name.endswith(".vo") and name[:-1] not in names}
    return frozenset(lone | {n for n in names if not n.startswith(".") and not n.endswith(_LITTER)})

"""Giving Coq the .vo files of a project without writing in it.

Coq never sees the project's own folders, where a stale .vo may lie. It sees a view: a copy of
the real folders' structure in the cache, with a link for each .vo that is known to be good.
"""

import hashlib
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import TracebackType

from tactician_store.coq.installation import Coq
from tactician_store.coq.plugin import plugin_environment
from tactician_store.coq.process import run_tool
from tactician_store.coq.stderr import classify_stderr
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError
from tactician_store.project.mounts import Mount, real_path
from tactician_store.project.node import SourceFile
from tactician_store.project.objectfile import TYPING_FLAGS, ObjectFile, read_object
from tactician_store.project.sources import read_source, source_hash
from tactician_store.runtime.home import cache_folder
from tactician_store.runtime.pruning import note_use

# Has Coq read a file and write its .vo at a path. If it writes none, coqc is run.
Compiler = Callable[[Path], None]

_OBJECT_FORMAT = 2  # raised when the .vo files that earlier releases wrote are not to be used
# Projects ship the answers that `psatz` got, so that they build without the solver CSDP.
_CSDP_CACHE = ".csdp.cache"
_ERROR = re.compile(r'(?:^File "[^\n]*", line (\d+), characters [^\n]*\n)?^Error:\s*', re.MULTILINE)


class Build:
    """A view that fills as files are provided. Threads may provide different files at once."""

    def __init__(self, coq: Coq) -> None:
        self._coq = coq
        self._cache = cache_folder("build")
        for name in ("objects", "views", "running"):
            (self._cache / name).mkdir(exist_ok=True)
        self._work = Path(tempfile.mkdtemp(dir=self._cache / "running"))
        self._view = self._work / "view"
        self._objects: dict[SourceFile, ObjectFile | None] = {}

    def __enter__(self) -> "Build":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        shutil.rmtree(self._work, ignore_errors=True)

    def unit(self, node: SourceFile, shown: str) -> Unit:
        """How to read a file, once all that it requires has been provided."""
        if node.layout is None:
            mounts = [word for mount in node.settings.mounts for word in mount.arguments()]
            given = (*mounts, *node.settings.flags)
            return Unit(node.path, shown, node.path, given, setting=node.hash_with(""))
        topfile, settings = self._place(node), node.settings
        arguments: list[str] = []
        trees = ["mounted"]
        for folder in map(settings.real, node.unbound):
            trees.append(_tree_of(folder))
            arguments += Mount(self._folder(trees[-1], folder), "", implicit=False).arguments()
        for mount in settings.mounts:
            if mount.folder.is_relative_to(self._coq.root):
                arguments += mount.arguments()
                continue
            arguments += mount.arguments(self._folder("mounted", settings.real(mount.folder)))
            for linked in () if settings.is_copied(mount) else mount.links:
                arguments += linked.arguments(self._folder("mounted", linked.folder))
        for tree in trees:
            for folder in node.named.folders:
                self._folder(tree, folder)
            for path, text in (node.named.loads | node.named.data).items():
                _link(self._mirror(tree, path), text)
        cwd = settings.real(node.folder)
        answers = (
            [(cwd / _CSDP_CACHE, cwd / _CSDP_CACHE)] if os.path.isfile(cwd / _CSDP_CACHE) else []
        )
        return Unit(
            node.text,
            shown,
            topfile,
            (*arguments, *settings.flags),
            cwd,
            (*node.named.loads.items(), *answers),
            tuple(sorted(node.named.folders)),
            node.hash_with(""),
        )

    def keep(self, node: SourceFile, shown: str) -> Unit:
        """Like `unit`, but valid after this build has ended, which it must do next."""
        self._view.mkdir(exist_ok=True)
        # Sources are linked in the view too, and one file must not Load what another left there.
        held = [ascii((o.path, _in_view(each))) for each, o in self._objects.items() if o]
        name = source_hash(ascii((_in_view(node), sorted(held))).encode())[:32]
        kept = self._cache / "views" / name
        _publish(self._view, kept)
        note_use(kept)
        self._view = kept
        return self.unit(node, shown)

    def provide(
        self, node: SourceFile, cancel: threading.Event, compiler: Compiler | None = None
    ) -> None:
        """Put a file's .vo in the view: the user's if it is fresh, else one from the cache."""
        if problem := node.unreadable or node.cycle:
            raise problem
        if not node.has_source:
            compiled = read_object(node.path.with_suffix(".vo"))
        else:
            compiled = self._fresh(node) or self._cached(node, cancel, compiler)
        self._objects[node] = compiled
        if compiled is not None:
            _link(self._place(node).with_suffix(".vo"), compiled.path)

    def is_compiled(self, node: SourceFile) -> bool:
        """Whether Coq has accepted a file as it is. All that it requires must be provided."""
        if node.layout is None:
            return node.path.with_suffix(".vo").is_file()
        return self._objects.get(node) is not None or self._fresh(node) is not None

    def _mirror(self, tree: str, path: Path) -> Path:
        return self._view.joinpath(tree, *path.parts[1:])

    def _folder(self, tree: str, folder: Path) -> Path:
        (mirror := self._mirror(tree, folder)).mkdir(parents=True, exist_ok=True)
        return mirror

    def _place(self, node: SourceFile) -> Path:
        folder = node.settings.real(node.path.parent)
        return self._folder(_tree_of(folder) if node.beside else "mounted", folder) / node.path.name

    def _required(self, node: SourceFile) -> list[ObjectFile | None]:
        return [
            self._objects[required]
            if required.layout
            else read_object(required.path.with_suffix(".vo"))
            for required in node.requires
        ]

    def _fresh(self, node: SourceFile) -> ObjectFile | None:
        compiled = read_object(node.layout.object_file(node.path)) if node.layout else None
        fresh = (
            compiled is not None
            and not node.missing
            and not any(self._is_edited(text) for text in (node.text, *node.named.loads.values()))
            and compiled.is_named(node.module)
            and all(required and compiled.loads(required) for required in self._required(node))
            and _made_from_source(compiled.path, node)
            and compiled.typing_flags() in (None, tuple(f for f in TYPING_FLAGS if f in node.flags))
        )
        return compiled if fresh else None

    def _is_edited(self, text: Path) -> bool:
        return text.is_relative_to(self._cache)

    def _cached(
        self, node: SourceFile, cancel: threading.Event, compiler: Compiler | None
    ) -> ObjectFile | None:
        # Two compilations of one version may differ, and Coq checks for the very same bytes.
        digests = b"".join(required.digest for required in self._required(node) if required)
        key = f"{node.version.id}-{source_hash(digests)[:16]}-{_OBJECT_FORMAT}"
        folder = self._cache / "objects" / key
        path = folder / f"{node.path.stem}.vo"
        if read_object(path) is None:
            made = Path(tempfile.mkdtemp(dir=self._work))
            if compiler is not None:
                compiler(made / path.name)
            if read_object(made / path.name) is None:
                self._compile(node, cancel, made)
            if folder.exists() and read_object(path) is None:
                shutil.rmtree(folder, ignore_errors=True)
            _publish(made, folder)
        note_use(folder)
        return read_object(path)

    def _compile(self, node: SourceFile, cancel: threading.Event, made: Path) -> None:
        unit = self.unit(node, node.relative)
        scratch = Path(tempfile.mkdtemp(dir=self._work))
        # coqc writes beside the path that it is given, so it is given a link in the view.
        _link(unit.topfile, node.text)
        command = [*self._coq.command("coqc"), "-q", "-noglob", *unit.arguments, str(unit.topfile)]
        environment = plugin_environment(self._coq)
        status, output = run_tool(command, unit.furnish(scratch), environment, cancel)
        if status != 0:
            ours = f"{re.escape(str(real_path(self._view)))}/[^/]+|{re.escape(str(scratch))}"
            raise _error(node, status, re.sub(ours, "", output))
        check_unchanged(node)
        compiled = unit.topfile.with_suffix(".vo")
        compiled.rename(made / compiled.name)
        for suffix in (".vos", ".vok"):
            compiled.with_suffix(suffix).unlink(missing_ok=True)
        compiled.with_name(f".{compiled.stem}.aux").unlink(missing_ok=True)


def check_unchanged(node: SourceFile) -> None:
    """Refuse to file new content under the version of the old."""
    if source_hash(read_source(node.text, node.relative)) != node.source_hash:
        raise CoqError(node.relative, None, "the file changed while it was read. Run this again.")


def _made_from_source(compiled: Path, node: SourceFile) -> bool:
    built = compiled.stat().st_mtime_ns
    texts = (node.text, *node.named.loads.values(), *node.named.data.values())
    if any(path.stat().st_mtime_ns > built for path in texts):
        return False
    # Copies and archives can give a changed source an old date. The .glob has its digest.
    try:
        with compiled.with_suffix(".glob").open("rb") as glob:
            first = glob.readline(100).split()
    except OSError:
        return True
    digest = hashlib.md5(node.text.read_bytes(), usedforsecurity=False).hexdigest()
    return first in ([b"DIGEST", digest.encode()], [b"DIGEST", b"NO"])


def _in_view(node: SourceFile) -> tuple[object, ...]:
    """All that decides what a file adds to a view, besides its .vo."""
    return node.settings.place(node.path), node.unbound, node.named.loads, node.named.data


def _tree_of(unbound: Path) -> str:
    """A folder that no mount covers has a tree to itself, so that -Q reaches nothing below it."""
    return source_hash(os.fsencode(unbound))[:16]


def _link(link: Path, target: Path) -> None:
    link.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(target)


def _publish(made: Path, folder: Path) -> None:
    """Of several runs that make the same folder, the first wins and all use that."""
    try:
        made.rename(folder)
    except OSError:
        if not folder.is_dir():
            raise


def last_error(status: int, output: str) -> tuple[int | None, str]:
    """The line and the message with which coqc has failed."""
    if errors := list(_ERROR.finditer(output)):
        return int(errors[-1][1] or 0) or None, output[errors[-1].end() :].strip()
    return None, f"coqc ended with status {status}. {output[-2000:]}"


def _error(node: SourceFile, status: int, output: str) -> CoqError:
    line, message = last_error(status, output)
    return CoqError(node.relative, line, message, info=classify_stderr(message))

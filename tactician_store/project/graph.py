"""Files with their versions and everything that they require."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.errors import CoqError
from tactician_store.project import coqdep
from tactician_store.project.discovery import Projects
from tactician_store.project.installed import Installed
from tactician_store.project.layout import Layout
from tactician_store.project.objectfile import read_object
from tactician_store.project.paths import LoadPath, Named
from tactician_store.project.settings import Mount, Settings
from tactician_store.project.sources import cached_source, read_source, source_hash
from tactician_store.records import RECORDER_VERSION, FileVersion


@dataclass(eq=False, repr=False)
class Node:
    """One file of the graph."""

    path: Path
    module: str
    project: str
    relative: str
    settings: Settings
    layout: Layout | None  # None if it is installed
    coq_version: str
    flags: tuple[str, ...] = ()  # those that are part of its version
    source_hash: str = ""
    has_source: bool = True
    requires: list["Node"] = field(default_factory=list)
    loads: dict[Path, str] = field(default_factory=dict)  # with the hash of each
    named: Named = field(default_factory=Named)
    edited: Path | None = None  # a file whose bytes stand in for its own
    missing: list[str] = field(default_factory=list)  # required, and found nowhere
    unreadable: CoqError | None = None
    cycle: CoqError | None = None

    @cached_property
    def version(self) -> FileVersion:
        """The file's version. `Graph` asks for it dependencies first, so no recursion is deep."""
        requires = tuple(node.version.id for node in self.requires)
        content = [RECORDER_VERSION, self.coq_version, self.module, self.source_hash, self.flags]
        content += [requires, list(self.loads.values()), self.missing]
        name = hashlib.blake2b(json.dumps(content).encode(), digest_size=20).hexdigest()
        return FileVersion(
            name, self.module, self.source_hash, self.coq_version, self.flags, requires
        )

    @property
    def text(self) -> Path:
        """Where its bytes are."""
        return self.edited or self.path

    @cached_property
    def sources(self) -> tuple[Path, ...]:
        """The resolved paths of the files that it loads, and its own."""
        loads = self.named.loads if self.layout else self.loads
        return tuple(path.resolve() for path in (*loads, self.path))

    @property
    def beside(self) -> Path | None:
        """Its folder, if no mount reaches it and it may require the files there instead."""
        return None if self.settings.module(self.path) else self.path.parent

    @property
    def folder(self) -> Path:
        """Where its build runs coqc."""
        return self.layout.root if self.layout else self.path.parent

    def line_requiring(self, module: str) -> int | None:
        """The line that seems to require a module. Only messages use it."""
        name = re.escape(module.rpartition(".")[2].encode(errors="replace"))
        try:
            source = read_source(self.text, self.relative)
        except CoqError:
            return None
        match = re.search(rb"\bRequire\s(?:[^.]|\.(?=\S)){0,2000}?\b" + name + rb"\b", source)
        return source.count(b"\n", 0, match.end()) + 1 if match else None


def closure(nodes: Iterable[Node]) -> list[Node]:
    """The nodes and all that they require, dependencies first. Marks and cuts any cycle."""
    done: dict[Node, None] = {}
    for root in nodes:
        if root in done:
            continue
        trail: dict[Node, Iterator[Node]] = {root: iter(tuple(root.requires))}
        while trail:
            node = next(reversed(trail))
            required = next(trail[node], None)
            if required is None:
                done[trail.popitem()[0]] = None
            elif required in trail:
                _cut_cycle(list(trail), required)
            elif required not in done:
                trail[required] = iter(tuple(required.requires))
    return list(done)


def _cut_cycle(trail: list[Node], first: Node) -> None:
    last = trail[-1]
    names = " -> ".join(node.relative for node in (*trail[trail.index(first) :], first))
    last.cycle = CoqError(
        last.relative,
        last.line_requiring(first.module),
        f"these files require each other in a cycle: {names}. Remove one of the Requires.",
    )
    last.requires.remove(first)
    last.missing.append(first.module)


class Graph:
    """Grows as files are added. `flags` are the user's, for the files that the user named.

    A file whose resolved path is in `edited` is taken to hold those bytes.
    """

    def __init__(
        self, coq: Coq, flags: Sequence[str] = (), edited: Mapping[Path, bytes] | None = None
    ) -> None:
        self.coq = coq
        self.installed = Installed(coq)
        self.projects = Projects()
        self._flags, self._edited = flags, edited or {}
        self._named: list[Layout] = []
        self._nodes: dict[Path, Node] = {}
        self._unlinked: list[Node] = []

    def installed_as(self, path: Path) -> Path | None:
        """The path under a library folder of a file or folder, unless a project claims it."""
        folder = path if path.is_dir() else path.parent
        named = self.installed.prefix if path == folder else self.installed.module
        for candidate in (path, folder.resolve() / path.relative_to(folder)):
            if named(candidate):
                claimed = self.coq.root not in candidate.parents and self.projects.around(folder)
                return None if claimed else candidate
        return None

    def add_file(self, path: Path) -> Node:
        """Add one file, wherever it is."""
        if installed := self.installed_as(path):
            return self.add_installed([installed])[0]
        return self.add_sources({path: self.projects.of_file(path)})[0]

    def add_folder(self, folder: Path) -> list[Node]:
        """Add the files that a folder's build compiles there, or the installed files there."""
        installed = self.installed_as(folder)
        if installed and (prefix := self.installed.prefix(installed)):
            return self.add_installed(self.installed.files(prefix))
        return self.add_sources(self.projects.of_folder(folder))

    def stand_in(self, path: Path) -> Path:
        """The file that holds a file's bytes: itself, unless it is edited."""
        data = self._edited.get(path.resolve()) if self._edited else None
        return path if data is None else cached_source(path.name, data)

    def add_installed(self, paths: Sequence[Path]) -> list[Node]:
        """Add files of installed libraries."""
        nodes = [self._nodes.get(path) or self._installed_node(path) for path in paths]
        for node in nodes:
            # What an installed file means was fixed when it was compiled. The user's flags only
            # help to read it again, so its version is the same for those who do not know them.
            node.settings = self._with_flags(node.settings)
        return self._complete(nodes)

    def add_sources(self, files: Mapping[Path, Layout]) -> list[Node]:
        """Add files of projects."""
        self._named += {id(layout): layout for layout in files.values()}.values()
        return self._complete([self._own_node(path, layout) for path, layout in files.items()])

    def add_sentences(self, folder: Path, text: str) -> Node:
        """Add a file that does not exist, with the settings of the project around a folder."""
        path = folder / "TacticianStoreScratch.v"
        layout = self.projects.of_file(path)
        self._named.append(layout)
        settings = layout.settings_for(path)
        node = self._node(path, layout, settings)
        self._unlinked.remove(node)
        mounts = (*self.installed.mounts, *settings.mounts)
        sentences = (settings.preamble + text).encode()
        self._link(node, coqdep.scan_text(self.coq, mounts, sentences, node.beside))
        return self._complete([node])[0]

    def _with_flags(self, settings: Settings) -> Settings:
        if not self._flags:
            return settings
        return settings.extended(self._flags, Path.cwd(), "the extra flags")

    def _node(self, path: Path, layout: Layout, settings: Settings) -> Node:
        text = self.stand_in(path)
        node = Node(
            path,
            settings.module(path) or path.stem,
            layout.root.name,
            layout.relative(path),
            settings,
            layout,
            self.coq.version,
            settings.meaning,
            edited=None if text == path else text,
        )
        self._nodes[path] = node
        self._unlinked.append(node)
        return node

    def _own_node(self, path: Path, layout: Layout) -> Node:
        settings = layout.settings_for(path)
        if any(layout is named for named in self._named):
            settings = self._with_flags(settings)
        return self._node(path, layout, settings)

    def _installed_node(self, path: Path) -> Node:
        module = self.installed.module(path) or path.stem
        relative = self.installed.relative(path)
        node = Node(
            path, module, module.split(".")[0], relative, Settings(), None, self.coq.version
        )
        if path.is_file():
            survey = self.installed.survey(path)
            mounts = (self.installed.library(path),) if survey.short_names else ()
            node.settings = Settings(mounts, tuple((flag,) for flag in survey.flags))
            node.flags, node.source_hash = node.settings.meaning, survey.source_hash
        self._nodes[path] = node
        self._unlinked.append(node)
        return node

    def _required_node(self, path: Path, by: Node) -> Node:
        if path in self._nodes:
            return self._nodes[path]
        inside = by.layout is not None and path.is_relative_to(by.layout.root)
        module = by.settings.module(path)
        if by.layout is None or (
            self.installed.module(path) and (module is None or path.is_relative_to(self.coq.root))
        ):
            return self._installed_node(path)
        # A file of another project has the version there that it has here.
        own = self.projects.around(path.parent)
        if own is not None and own.settings_for(path).module(path) == module:
            return self._own_node(path, by.layout if own.root == by.layout.root else own)
        if inside:
            return self._own_node(path, by.layout)
        mount = next((m for m in reversed(by.settings.mounts) if m.module(path)), None)
        root = mount.folder if mount else path.parent
        return self._node(path, Layout(root, by.settings), by.settings)

    def _complete(self, roots: list[Node]) -> list[Node]:
        while self._unlinked:
            wave, self._unlinked = self._unlinked, []
            groups: dict[tuple[Settings, Path | None, Path], dict[Node, bytes]] = {}
            for node in wave:
                if node.layout is None and node.source_hash:
                    survey = self.installed.survey(node.path)
                    paths = list(map(Path, survey.requires)), list(map(Path, survey.loads))
                    self._link(node, coqdep.Needs(*paths, survey.missing))
                elif (source := self._read(node)) is not None:
                    groups.setdefault((node.settings, node.beside, node.folder), {})[node] = source
            for (settings, beside, folder), sources in groups.items():
                self._scan(settings, beside, folder, sources)
        for node in closure(roots):
            _ = node.version
        return roots

    def _read(self, node: Node) -> bytes | None:
        if not node.text.exists() and (compiled := read_object(node.path.with_suffix(".vo"))):
            node.has_source, node.source_hash, node.flags = False, compiled.digest.hex(), ()
            return None
        try:
            source = read_source(node.text, node.relative)
        except CoqError as error:
            node.unreadable = error
            return None
        node.source_hash = source_hash(source)
        return source

    def _scan(
        self, settings: Settings, beside: Path | None, folder: Path, sources: Mapping[Node, bytes]
    ) -> None:
        own = (*([Mount(beside, "", implicit=False)] if beside else []), *settings.mounts)
        load_path = LoadPath(self.installed.mounts, own, folder, self.stand_in)
        texts = {}
        for node, source in sources.items():
            try:
                named = load_path.follow(source)
                for path, text in (named.loads | named.data).items():
                    node.loads[path] = source_hash(text.read_bytes())
            except (CoqError, OSError) as error:
                node.unreadable = CoqError(node.relative, None, f"cannot load {error}")
                named = Named()
            node.named, texts[node.path] = replace(named, text=b""), named.text
        mounts = (*self.installed.mounts, *settings.mounts)
        needs = coqdep.scan(self.coq, mounts, texts, beside)
        implied = coqdep.Needs()
        if settings.preamble:
            implied = coqdep.scan_text(self.coq, mounts, settings.preamble.encode(), beside)
        for node in sources:
            needs[node.path].requires[:0] = implied.requires
            needs[node.path].missing[:0] = implied.missing
            self._link(node, needs[node.path])

    def _link(self, node: Node, needs: coqdep.Needs) -> None:
        paths = [] if "-noinit" in node.flags else [self.installed.prelude]
        paths += needs.requires
        for prefix, name in needs.missing:
            mounts = (*self.installed.mounts, *node.settings.mounts)
            if node.beside and not prefix and (node.beside / f"{name}.vo").is_file():
                paths.append(node.beside / f"{name}.v")
            elif found := coqdep.find_object(mounts, prefix, name):
                paths.append(found)
            else:
                node.missing.append(f"{prefix}.{name}" if prefix else name)
        node.requires = [self._required_node(path, node) for path in dict.fromkeys(paths)]
        if self.coq.release > (8, 16):  # its coqdep sorts by path, which differs between machines
            node.requires.sort(key=lambda required: required.module)
        for path in needs.loads:
            try:
                node.loads[path] = source_hash(read_source(path, str(path)))
            except CoqError as error:
                node.unreadable = CoqError(node.relative, None, f"cannot load {error}")

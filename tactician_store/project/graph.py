"""Finding everything that some files require."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.errors import CoqError
from tactician_store.project import coqdep
from tactician_store.project.advice import about_generated
from tactician_store.project.findings import Findings
from tactician_store.project.layout import Layout
from tactician_store.project.mounts import real_path
from tactician_store.project.node import SourceFile, closure
from tactician_store.project.objectfile import read_object
from tactician_store.project.paths import LoadPath, Named
from tactician_store.project.settings import Settings
from tactician_store.project.sources import cached_source, read_source, source_hash

_NOT_GENERATED = (
    "dune generates it. Run `dune build` first, with this file's path to build nothing else."
)


class Graph:
    """Grows as files are added. `flags` are the user's, for the files that the user named.

    A file whose resolved path is in `edited` is taken to hold those bytes.
    """

    def __init__(
        self,
        coq: Coq,
        flags: Sequence[str] = (),
        edited: Mapping[Path, bytes] | None = None,
        findings: Findings | None = None,
    ) -> None:
        self.coq, self._findings = coq, findings or Findings(coq)
        self.installed, self.projects = self._findings.installed, self._findings.projects
        self._extra = Settings().extended(flags, Path.cwd(), "the extra flags") if flags else None
        self._edited = edited or {}
        self._named: list[Layout] = []
        self._nodes: dict[Path, SourceFile] = {}  # by their places
        self._unlinked: list[SourceFile] = []

    def installed_as(self, path: Path) -> Path | None:
        """The path under a library folder of a file or folder, unless a project claims it."""
        folder = path if path.is_dir() else path.parent
        named = self.installed.prefix if path == folder else self.installed.module
        for candidate in (path, folder.resolve() / path.relative_to(folder)):
            if named(candidate):
                claimed = self.coq.root not in candidate.parents and self.projects.around(folder)
                return None if claimed else candidate
        return None

    def add_file(self, path: Path) -> SourceFile:
        """Add one file, wherever it is."""
        if installed := self.installed_as(path):
            return self.add_installed([installed])[0]
        path = self.projects.entered(path.parent) / path.name
        layout = self.projects.of_file(path)
        return self.add_sources({layout.as_listed(path): layout})[0]

    def add_folder(self, folder: Path) -> list[SourceFile]:
        """Add the files that a folder's build compiles there, or the installed files there."""
        installed = self.installed_as(folder)
        if installed and (prefix := self.installed.prefix(installed)):
            return self.add_installed(self.installed.files(prefix))
        folder = self.projects.entered(folder)
        files = self.projects.of_folder(folder)
        nodes = self.add_sources(files)
        vendored = {path for layout in self._named for path in layout.on_demand} - set(files)
        return nodes + [
            n for n in closure(nodes) if n.path in vendored and folder in n.path.parents
        ]

    def stand_in(self, path: Path) -> Path:
        """The file that holds a file's bytes: itself, unless it is edited."""
        data = self._edited.get(real_path(path)) if self._edited else None
        return path if data is None else cached_source(path.name, data)

    def add_installed(self, paths: Sequence[Path]) -> list[SourceFile]:
        """Add files of installed libraries."""
        nodes = [self._nodes.get(path) or self._installed_node(path) for path in paths]
        for node in nodes:
            # What an installed file means was fixed when it was compiled. The user's flags only
            # help to read it again, so its version is the same for those who do not know them.
            node.settings = self._with_flags(node.settings)
        return self._complete(nodes)

    def add_sources(self, files: Mapping[Path, Layout]) -> list[SourceFile]:
        """Add files of projects."""
        self._named += {id(layout): layout for layout in files.values()}.values()
        # Links may give one file several paths.
        places = {own.settings.place(path): path for path, own in reversed(list(files.items()))}
        chosen = (
            (path, own) for path, own in files.items() if places[own.settings.place(path)] == path
        )
        return self._complete([self._node(p, own, self._settings(p, own)) for p, own in chosen])

    def add_sentences(self, folder: Path, text: str) -> SourceFile:
        """Add a file that does not exist, with the settings of the project around a folder."""
        path = self.projects.entered(folder) / "TacticianStoreScratch.v"
        layout = self.projects.of_file(path)
        self._named.append(layout)
        settings = layout.settings_for(path)
        node = self._node(path, layout, settings)
        self._unlinked.remove(node)
        self._scan({node: text.encode()})
        return self._complete([node])[0]

    def _with_flags(self, settings: Settings) -> Settings:
        if self._extra is None:
            return settings
        options = settings.options + self._extra.anchored(Path.cwd()).options
        extended = replace(settings, mounts=settings.mounts + self._extra.mounts, options=options)
        return self.installed.with_packages(extended)

    def _node(self, path: Path, layout: Layout, settings: Settings) -> SourceFile:
        text = self.stand_in(layout.generated.get(path, path))
        node = SourceFile(
            path,
            settings.module(path) or path.stem,
            layout.root.name,
            layout.relative(path),
            self.installed.with_packages(settings),
            layout,
            self.coq.version,
            settings.meaning,
            stand_in=None if text == path else text,
        )
        self._nodes[settings.place(path)] = node
        self._unlinked.append(node)
        return node

    def _settings(self, path: Path, layout: Layout) -> Settings:
        settings = layout.settings_for(path)
        return self._with_flags(settings) if any(layout is n for n in self._named) else settings

    def _installed_node(self, path: Path) -> SourceFile:
        module = self.installed.module(path) or path.stem
        relative = self.installed.relative(path)
        node = SourceFile(
            path, module, module.split(".")[0], relative, Settings(), None, self.coq.version
        )
        if path.is_file():
            survey = self.installed.survey(path)
            mounts = (self.installed.library(path),) if survey.short_names else ()
            node.settings = Settings(
                mounts,
                tuple((flag,) for flag in survey.flags),
                packages=tuple(
                    package
                    for package in self.installed.packages_for(path)
                    if all(package.folder != mount.folder for mount in mounts)
                ),
            )
            node.flags, node.source_hash = node.settings.meaning, survey.source_hash
        self._nodes[path] = node
        self._unlinked.append(node)
        return node

    def _required_node(self, path: Path, by: SourceFile) -> SourceFile:
        known = self._nodes.get(path)
        if known is not None and known.layout is None:
            return known
        if known := self._nodes.get(by.settings.place(path)):
            return known
        binding = by.settings.binding(path)
        if by.layout is None or (
            self.installed.module(path) and (binding is None or path.is_relative_to(self.coq.root))
        ):
            return self._installed_node(path)
        # A file of another project has the version there that it has here.
        module, own = binding and binding[1], self.projects.around(path.parent)
        for layout in (by.layout if own is None or own.root == by.layout.root else own, by.layout):
            settings = self._settings(path := layout.as_listed(path), layout)
            inside = path.is_relative_to(layout.root) or (layout.listed and layout.builds(path))
            if inside and settings.module(path) == module:
                return self._node(path, layout, settings)
        root = binding[0].folder if binding else path.parent
        root = by.layout.root if path.is_relative_to(by.layout.root) else root
        return self._node(path, Layout(root, by.settings), by.settings)

    def _complete(self, roots: list[SourceFile]) -> list[SourceFile]:
        while self._unlinked:
            wave, self._unlinked = self._unlinked, []
            sources = {}
            for node in wave:
                if node.layout is None and node.source_hash:
                    survey = self.installed.survey(node.path)
                    paths = list(map(Path, survey.requires)), list(map(Path, survey.loads))
                    self._link(node, coqdep.Needs(*paths, survey.missing))
                elif (source := self._read(node)) is not None:
                    sources[node] = source
            self._scan(sources)
        for node in closure(roots):
            _ = node.version
        return roots

    def _read(self, node: SourceFile) -> bytes | None:
        if not node.text.exists() and (compiled := read_object(node.path.with_suffix(".vo"))):
            node.has_source, node.source_hash, node.flags = False, compiled.digest.hex(), ()
            return None
        try:
            if node.stand_in and not node.stand_in.exists():
                raise CoqError(node.relative, None, _NOT_GENERATED)
            if not os.path.lexists(node.text) and (advice := about_generated(node.path)):
                raise CoqError(node.relative, None, f"it does not exist. {advice}")
            source = read_source(node.text, node.relative)
        except CoqError as error:
            node.unreadable = error
            return None
        node.source_hash = source_hash(source)
        return source

    def _scan(self, sources: Mapping[SourceFile, bytes]) -> None:
        groups: dict[tuple[Settings, Path | None], dict[SourceFile, bytes]] = {}
        for node, source in sources.items():
            text = node.settings.preamble.encode() + self._follow(node, source)
            groups.setdefault((node.settings, node.beside), {})[node] = text
        for (own, beside), texts in groups.items():
            settings = replace(own, mounts=(*self.installed.mounts, *own.mounts, *own.packages))
            by_path = {node.path: text for node, text in texts.items()}
            needs = self._findings.needs(settings, by_path, beside or own.unbound)
            for node in texts:
                self._link(node, needs[node.path])

    def _follow(self, node: SourceFile, source: bytes) -> bytes:
        """Note what a file names by path, and give its text with all that it loads."""
        installed = (*self.installed.mounts, *node.settings.packages)
        load_path = LoadPath(installed, node.settings, node.folder, self.stand_in)
        try:
            named = load_path.follow(source, node.beside)
            for path, text in (named.loads | named.data).items():
                node.loads[path] = source_hash(text.read_bytes())
        except (CoqError, OSError) as error:
            node.unreadable = CoqError(node.relative, None, f"cannot load {error}")
            named = Named()
        node.named = replace(named, text=b"")
        # Coq is given these from the start, as the folders that it would add hold no .vo files.
        added = (m for m in named.mounts if not node.path.is_relative_to(m.folder))
        if new := tuple(m for m in added if node.settings.module(m.folder / "Any.v") is None):
            node.settings = replace(node.settings, mounts=node.settings.mounts + new)
        return named.text

    def _link(self, node: SourceFile, needs: coqdep.Needs) -> None:
        paths = [] if "-noinit" in node.flags else [self.installed.prelude]
        paths += needs.requires
        for prefix, name in needs.missing:
            mounts = (*self.installed.mounts, *node.settings.mounts, *node.settings.packages)
            near = (folder / f"{name}.v" for folder in node.unbound if not prefix)
            found = next((p for p in near if p.is_file() or p.with_suffix(".vo").is_file()), None)
            if found := found or self._findings.lone_objects.find(mounts, prefix, name):
                paths.append(found)
            else:
                node.missing.append(f"{prefix}.{name}" if prefix else name)
        node.requires = list(dict.fromkeys(self._required_node(path, node) for path in paths))
        if self.coq.release > (8, 16):  # its coqdep sorts by path, which differs between machines
            node.requires.sort(key=lambda required: required.module)
        for path in needs.loads:
            try:
                node.loads[path] = source_hash(read_source(path, str(path)))
            except CoqError as error:
                node.unreadable = CoqError(node.relative, None, f"cannot load {error}")

"""A file with its version and what it requires."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from tactician_store.errors import CoqError
from tactician_store.project.layout import Layout
from tactician_store.project.mounts import real_path
from tactician_store.project.paths import Named
from tactician_store.project.settings import Settings
from tactician_store.project.sources import read_source
from tactician_store.records import RECORDER_VERSION, FileVersion


@dataclass(eq=False, repr=False)
class SourceFile:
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
    requires: list["SourceFile"] = field(default_factory=list)
    loads: dict[Path, str] = field(default_factory=dict)  # with the hash of each
    named: Named = field(default_factory=Named)
    stand_in: Path | None = None  # where its bytes are, if it is edited or generated
    missing: list[str] = field(default_factory=list)  # required, and found nowhere
    unreadable: CoqError | None = None
    cycle: CoqError | None = None

    @cached_property
    def version(self) -> FileVersion:
        """The file's version. `Graph` asks for it dependencies first, so no recursion is deep."""
        name, requires = (
            self.hash_with(self.source_hash),
            tuple(n.version.id for n in self.requires),
        )
        return FileVersion(
            name, self.module, self.source_hash, self.coq_version, self.flags, requires
        )

    def hash_with(self, source_hash: str) -> str:
        """The id that its version would have with another text."""
        requires = [node.version.id for node in self.requires]
        content = [RECORDER_VERSION, self.coq_version, self.module, source_hash, self.flags]
        content += [requires, list(self.loads.values()), self.missing]
        return hashlib.blake2b(json.dumps(content).encode(), digest_size=20).hexdigest()

    @property
    def text(self) -> Path:
        """Where its bytes are."""
        return self.stand_in or self.path

    @cached_property
    def sources(self) -> tuple[Path, ...]:
        """The resolved paths of the files that it loads, and its own."""
        loads = self.named.loads if self.layout else self.loads
        return tuple(map(real_path, (*loads, self.path)))

    @cached_property
    def beside(self) -> Path | None:
        """Its folder, if no mount reaches it and it may require the files there instead."""
        return None if self.settings.module(self.path) else self.path.parent

    @property
    def unbound(self) -> list[Path]:
        """The folders without a logical name whose files it can require."""
        return list(dict.fromkeys(filter(None, (self.settings.unbound, self.beside))))

    @property
    def folder(self) -> Path:
        """Where its build runs coqc."""
        return self.settings.folder or (self.layout.root if self.layout else self.path.parent)

    def line_requiring(self, module: str) -> int | None:
        """The line that seems to require a module. Only messages use it."""
        name = re.escape(module.rpartition(".")[2].encode(errors="replace"))
        try:
            source = read_source(self.text, self.relative)
        except CoqError:
            return None
        match = re.search(rb"\bRequire\s(?:[^.]|\.(?=\S)){0,2000}?\b" + name + rb"\b", source)
        return source.count(b"\n", 0, match.end()) + 1 if match else None


def closure(nodes: Iterable[SourceFile]) -> list[SourceFile]:
    """The nodes and all that they require, dependencies first. Marks and cuts any cycle."""
    done: dict[SourceFile, None] = {}
    for root in nodes:
        if root in done:
            continue
        trail: dict[SourceFile, Iterator[SourceFile]] = {root: iter(tuple(root.requires))}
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


def _cut_cycle(trail: list[SourceFile], first: SourceFile) -> None:
    last = trail[-1]
    names = " -> ".join(node.relative for node in (*trail[trail.index(first) :], first))
    last.cycle = CoqError(
        last.relative,
        last.line_requiring(first.module),
        f"these files require each other in a cycle: {names}. Remove one of the Requires.",
    )
    last.requires.remove(first)
    last.missing.append(first.module)

"""The projects that the user has open, as their files stand."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path

from tactician_store.candidates.wording import last_name
from tactician_store.errors import TacticianStoreError
from tactician_store.find.directory import is_under
from tactician_store.find.finder import Query
from tactician_store.find.outline import Declared, outline
from tactician_store.find.ranking import synonyms
from tactician_store.find.text_patterns import TextPattern
from tactician_store.project.discovery import Projects
from tactician_store.project.settings import absolute
from tactician_store.project.sources import read_source, source_hash
from tactician_store.results import FoundLemma, Origin, ShownLemma
from tactician_store.store import Database

_UNSTORED = ("admitted", "tactic")  # the kinds that the store does not list
_MOST_FILES, _MOST_USERS = 20_000, 100


@dataclass(frozen=True)
class _File:
    root: Path
    path: str  # within that
    module: str
    source: bytes

    @property
    def project(self) -> str:
        return self.root.name

    def found(self, own: Declared) -> FoundLemma:
        place = self.project, self.path, own.line, own.last_name, own.statement
        names = f"{self.module}.{own.name}", f"Require Import {self.module}."
        return FoundLemma(*place, *names, 0, written=own.name, kind=own.kind)

    def origin(self, own: Declared) -> Origin:
        return Origin(self.project, self.path, own.line, own.name)


_Entry = tuple[_File, Declared]


class WorkingCopy:
    """The projects around some files or folders. Where there is none, the files in the folder."""

    def __init__(self, database: Database, places: Sequence[str | Path]) -> None:
        self._database, self._files = database, list(_files(places))
        self.projects = {file.project for file in self._files}

    @cached_property
    def _compared(self) -> tuple[set[str], tuple[str, ...]]:
        """The modules that the store has as they stand, and its versions of the others."""
        own = {file.module: source_hash(file.source) for file in self._files}
        stems = {last_name(module) for module in own}
        stored = self._database.chosen_files() if own else []
        near = [each for each in stored if last_name(each.module) in stems]
        versions = self._database.file_versions(each.version for each in near)
        hashes = {(last_name(x.module), versions[x.version].source_hash) for x in near}
        same = {module for module, digest in own.items() if (last_name(module), digest) in hashes}
        # A stored project is the open one, whatever it is called, if they have a module in common.
        homes = {(file.module, file.path): file.root for file in self._files}
        roots = {x.project: homes[x.module, x.path] for x in near if (x.module, x.path) in homes}
        gone = (
            x for x in stored if x.project in roots and not (roots[x.project] / x.path).exists()
        )
        changed = (x for x in near if x.module in own and x.module not in same)
        return same, tuple(each.version for each in (*changed, *gone))

    @property
    def outdated(self) -> tuple[str, ...]:
        """The stored versions of the files that have changed or gone."""
        return self._compared[1]

    def called(self, name: str) -> list[FoundLemma]:
        return [file.found(own) for file, own in self._all() if _is_called(file, own, name)]

    def find(self, query: Query) -> list[FoundLemma]:
        """Only what the store does not have."""
        entries, text = self._unstored(query.projects), query.text.strip()
        pattern = TextPattern(query.pattern) if query.pattern.strip() and entries else None
        ranked = [
            (rank, len(own.statement), file.found(own))
            for file, own in entries
            if (rank := _rank(file, own, text)) is not None
            if all(last_name(name.strip()) in own.mentions for name in query.about)
            if all(last_name(name.strip()) in own.uses for name in query.uses)
            if pattern is None or pattern.fits(own.last_name, own.statement)
        ]
        return [each for *_, each in sorted(ranked, key=lambda each: each[:2])]

    def show(self, name: str, projects: Sequence[str], offset: int) -> list[ShownLemma]:
        """Only what the store does not have."""
        shown = []
        for file, own in (x for x in self._unstored(projects) if _is_called(*x, name)):
            lemmas = (x for x in self._all() if x[1].kind in ("lemma", "admitted", "axiom"))
            uses = tuple(f.origin(x) for f, x in lemmas if x.last_name in own.uses and x != own)
            users = [f.origin(x) for f, x in self._all() if own.last_name in x.uses and x != own]
            some = tuple(users[offset : offset + _MOST_USERS])
            lemma = asdict(file.found(own))
            shown.append(
                ShownLemma(**lemma, proof=own.proof, uses=uses, used_by=some, users=len(users))
            )
        return shown

    def sharing(self, names: Sequence[str]) -> dict[FoundLemma, str]:
        """The proofs that the store lacks, of statements that mention one of some names."""
        proved = ((f, x) for f, x in self._unstored(()) if x.kind == "lemma" and x.proof)
        return {f.found(x): x.proof for f, x in proved if x.mentions.intersection(names)}

    def with_new_users(self, lemma: ShownLemma, offset: int) -> ShownLemma:
        """A stored lemma, with the proofs that name it and that the store does not have."""
        new = [f.origin(x) for f, x in self._unstored(()) if lemma.written in x.uses - {x.name}]
        listed = (*(() if offset else new), *lemma.used_by)
        return replace(lemma, used_by=listed, users=lemma.users + len(new))

    def _all(self) -> Iterator[_Entry]:
        return ((file, own) for file in self._files for own in outline(file.source))

    def _unstored(self, projects: Sequence[str]) -> list[_Entry]:
        return [
            (file, own)
            for file, own in self._all()
            if not projects or file.project in projects
            if own.kind in _UNSTORED or file.module not in self._compared[0]
        ]


def _files(places: Sequence[str | Path]) -> Iterator[_File]:
    """A build file or a source that cannot be read is for other commands to report."""
    projects, seen, folders = Projects(), set[Path](), set[Path]()
    for place in (absolute(Path(each)) for each in places):
        with suppress(TacticianStoreError, OSError):
            folder = place if place.is_dir() else place.parent
            around = projects.around(projects.entered(folder))
            root = around.root if around else folder
            layouts = {} if root in folders else projects.with_file(folder / "any.v")
            folders.add(root)
            if place.suffix == ".v":  # which its project may not list yet
                layouts.setdefault(place, projects.of_file(place))
            for path, layout in layouts.items():
                if path not in seen and len(seen) < _MOST_FILES:
                    seen.add(path)
                    module = layout.settings_for(path).module(path) or path.stem
                    with suppress(TacticianStoreError):
                        source = read_source(path, str(path))
                        yield _File(layout.root, layout.relative(path), module, source)


def _is_called(file: _File, own: Declared, name: str) -> bool:
    *qualifiers, last = name.strip().split(".")
    return own.last_name == last and is_under(f"{file.module}.{own.name}", qualifiers)


def _rank(file: _File, own: Declared, text: str) -> int | None:
    """Lower for a closer fit, and None for none."""
    name, words = own.last_name.lower(), text.split()
    if len(words) == 1:
        *qualifiers, last = text.split(".")
        if last.lower() in name and is_under(f"{file.module}.{own.name}", qualifiers):
            return (name != last.lower()) + (not name.startswith(last.lower()))
    parts = {*name.split("_"), *own.mentions}
    has_all = all(not parts.isdisjoint(synonyms(word)) for word in words)
    return 3 if has_all else None

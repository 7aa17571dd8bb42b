"""What one file may learn from: stored steps in scope, then its own earlier proofs."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from tactician_store.coq.prefixes import neutral
from tactician_store.errors import TacticianStoreError
from tactician_store.index.catalog import Catalog
from tactician_store.index.corpus import Corpus, SegmentRows
from tactician_store.store import Database, StoredFile

SCOPES = ("store", "visible")


@dataclass(frozen=True)
class Limit:
    """The published method's limits on the data. With neither field set, there is none."""

    file_only: bool = False
    last: int | None = None

    @classmethod
    def parse(cls, text: str | None) -> "Limit":
        if text is None or text == "file":
            return cls(file_only=text == "file")
        if match := re.fullmatch(r"last:([1-9][0-9]{0,11})", text):
            return cls(last=int(match[1]))
        raise TacticianStoreError(
            f"{text!r} is not a limit. Write file, or last:N as in last:1000."
        )


@dataclass(frozen=True)
class SnapshotFilter:
    """Which stored steps count: by default, those of every project's newest snapshot."""

    projects: tuple[str, ...] = ()  # only these
    snapshots: tuple[int, ...] = ()  # each in place of its project's newest
    independent: bool = False  # whether to leave out a file's own version and its dependents
    version: str = ""  # that file's


class Files:
    """The files of some snapshots."""

    def __init__(self, files: Sequence[StoredFile] = ()) -> None:
        self.by_version = {file.version: file for file in files}
        self.by_module: dict[str, list[str]] = {}  # their versions, by `neutral` name
        for file in files:
            self.by_module.setdefault(neutral(file.module), []).append(file.version)


class Scope:
    """The stored side of a file's corpus. The caller adds the file's own part."""

    def __init__(
        self,
        database: Database,
        scope: str,
        requirements: Sequence[str],
        limit: Limit,
        among: SnapshotFilter | None = None,
    ) -> None:
        check_scope(scope)
        self._limit, catalog, among = limit, Catalog(database), among or SnapshotFilter()
        chosen = database.chosen_files(among.projects, among.snapshots)
        self.files = Files(chosen)
        if among.projects:
            theirs = database.versions_in(among.projects)
            requirements = [version for version in requirements if version in theirs]
        self._parts = [] if limit.file_only else catalog.joined(requirements, limit.last)
        if scope == "store" and not limit.file_only:
            everything = database.chosen_files() if among.projects or among.snapshots else chosen
            newest = [file.version for file in everything]
            others = {file.version for file in chosen}.difference(requirements)
            if among.independent:
                others -= _dependents(database.requirements(others), among.version)
            wider = [part.of_files(others) for part in catalog.covering(newest)]
            wider += catalog.joined(sorted(others.difference(newest)))
            # What the file requires comes last, so that it counts as the most recent.
            self._parts[:0] = [replace(part, distant=True) for part in wider]

    def corpus(self, *own: SegmentRows, module: str = "", hidden: Collection[str] = ()) -> Corpus:
        """The corpus, less the stored proofs of some lemmas of a module."""
        versions = self.files.by_module.get(neutral(module), ())
        corpus = Corpus([*(_hide(part, versions, hidden) for part in self._parts), *own])
        return corpus if self._limit.last is None else corpus.last(self._limit.last)


def update_index(database: Database, prepare: Callable[[Corpus], None]) -> None:
    """Bring the index of scope `store` up to date, with whatever `prepare` derives from it."""
    prepare(Scope(database, "store", (), Limit()).corpus())


def check_scope(scope: str) -> None:
    if scope not in SCOPES:
        raise TacticianStoreError(f"{scope!r} is not a scope. Choose {' or '.join(SCOPES)}.")


def _dependents(requirements: Mapping[str, Sequence[str]], version: str) -> set[str]:
    found = {version}
    while more := {x for x, own in requirements.items() if not found.isdisjoint(own)} - found:
        found |= more
    return found


def _hide(part: SegmentRows, versions: Collection[str], lemmas: Collection[str]) -> SegmentRows:
    segment = part.segment
    files, proofs, mask = segment.starts("file"), segment.starts("proof"), None
    for file, version in enumerate(segment.versions):
        if version in versions:
            for proof in range(*proofs.searchsorted(files[file : file + 2])):
                if segment.proof_name(proof) in lemmas:
                    mask = part.mask.copy() if mask is None else mask
                    mask[proofs[proof] : proofs[proof + 1]] = False
    return part if mask is None else replace(part, live=mask)

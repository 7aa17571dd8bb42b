"""Answering `find` and `show`."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import islice

import numpy as np

from tactician_store.candidates.wording import last_name
from tactician_store.coq.prefixes import neutral
from tactician_store.errors import TacticianStoreError
from tactician_store.find.directory import Directory
from tactician_store.index.catalog import Catalog
from tactician_store.memory.exemplar import Exemplar
from tactician_store.reporting import LOGGER
from tactician_store.results import FoundLemma, Origin, ShownLemma
from tactician_store.store import Database, StoredFile

_MOST_NAMES = 32
_LONGEST_NAME = 1000
_MOST_SHOWN = 20
_MOST_USERS = 100


class Finder:
    """Keeps the directory for as long as the store is unchanged."""

    def __init__(self, database: Database) -> None:
        self._database, self._lock = database, threading.Lock()
        self._kept: tuple[object, Directory] | None = None

    def forget(self) -> None:
        self._kept = None

    def find(
        self, text: str, about: Sequence[str], uses: Sequence[str], projects: Sequence[str], k: int
    ) -> list[FoundLemma]:
        text, about, uses = text.strip(), [x.strip() for x in about], [x.strip() for x in uses]
        _check([*filter(None, [text]), *about, *uses])
        if not 1 <= k <= 1000:
            raise TacticianStoreError(f"cannot list {k} lemmas. Ask for 1 to 1000.")
        directory = self._directory(projects)
        allowed = directory.of_projects(projects)
        for found in (*map(directory.about, about), *map(directory.using, uses)):
            allowed &= found
        if text:
            return self._described(directory, islice(directory.like(text, allowed), k))
        rows, lengths = np.flatnonzero(allowed), directory.sizes if about else directory.steps
        return self._described(directory, rows[lengths[rows].argsort(kind="stable")[:k]].tolist())

    def show(self, name: str, projects: Sequence[str]) -> list[ShownLemma]:
        _check([name := name.strip()])
        directory = self._directory(projects)
        allowed = directory.of_projects(projects)
        rows = [row for row in directory.called(name) if allowed[row]]
        if not rows and (
            rows := [row for row in directory.called(last_name(name)) if allowed[row]]
        ):
            LOGGER.warning(
                "No lemma is stored as %s. A functor's is stored under the functor.", name
            )
            # The functor is among the files that the module's own file requires.
            home = directory.home_of(name.split(".")[-2])
            under = self._database.modules_under(home.version) if home else {}
            rows.sort(key=lambda row: directory.file(row).module not in under)
        if rows := rows[:_MOST_SHOWN]:
            found = zip(rows, self._described(directory, rows), strict=True)
            return [self._shown(directory, row, lemma) for row, lemma in found]
        near = islice(directory.like(last_name(name), allowed), 5)
        names = ", ".join(dict.fromkeys(last_name(directory.names[row]) for row in near))
        advice = f"The nearest are {names}." if names else "Look for it with `find --about`."
        raise TacticianStoreError(f"the store has no lemma called {name}. {advice}")

    def _directory(self, projects: Sequence[str]) -> Directory:
        self._database.check_projects(projects)
        with self._lock:
            stamp, kept = self._database.stamp(), self._kept
            if kept is None or kept[0] != stamp:
                kept = self._kept = stamp, Directory(self._database)
            return kept[1]

    def _described(self, directory: Directory, rows: Iterable[int]) -> list[FoundLemma]:
        proofs = {row: (directory.file(row).version, int(directory.positions[row])) for row in rows}
        statements = self._database.statements(proofs.values())
        return [
            found_lemma(
                directory.file(row),
                directory.names[row],
                int(directory.lines[row]),
                statements.get(proof, ""),
                int(directory.steps[row]),
            )
            for row, proof in proofs.items()
        ]

    def _shown(self, directory: Directory, row: int, lemma: FoundLemma) -> ShownLemma:
        version, position = directory.file(row).version, int(directory.positions[row])
        source, uses = "", list[int]()
        if position >= 0:
            proof = Exemplar(Catalog(self._database).file(version), position)
            texts = self._database.stored_texts(version, position)
            steps = "".join(f"\n  {tactic.text}." for tactic in proof.tactics)
            source = texts[0].text.source if texts else steps
            uses = [r for name in proof.globals.values() for r in _meant(directory, name, row)[:1]]
        users = np.flatnonzero(directory.using(lemma.full_name)).tolist()
        users.sort(key=lambda user: directory.file(user).project != lemma.project)
        return ShownLemma(
            **asdict(lemma),
            proof=source,
            uses=_origins(directory, dict.fromkeys(uses)),
            used_by=_origins(directory, users[:_MOST_USERS]),
            users=len(users),
        )


def found_lemma(file: StoredFile, name: str, line: int, statement: str, steps: int) -> FoundLemma:
    """`name` has the modules around it."""
    full_name, require = f"{file.module}.{name}", f"Require Import {file.module}."
    return FoundLemma(
        file.project, file.path, line, last_name(name), statement, full_name, require, steps
    )


def _meant(directory: Directory, full_name: str, user: int) -> list[int]:
    """The lemmas that a name in a tactic may be: of the user's project, and innermost, first."""
    parts, project = set(neutral(full_name).split(".")), directory.file(user).project
    rows = [
        row
        for row in directory.called(last_name(full_name))
        if parts.issuperset(neutral(directory.full_name(row)).split("."))
    ]
    rows.reverse()
    return sorted(rows, key=lambda row: directory.file(row).project != project)


def _origins(directory: Directory, rows: Iterable[int]) -> tuple[Origin, ...]:
    files = ((row, directory.file(row)) for row in rows)
    return tuple(
        Origin(file.project, file.path, int(directory.lines[row]), directory.names[row])
        for row, file in files
    )


def _check(names: Sequence[str]) -> None:
    if not names or not all(names):
        raise TacticianStoreError(
            "there is nothing to look for. Give a part of a name, --about NAME or --uses NAME."
        )
    if len(names) > _MOST_NAMES or max(map(len, names)) > _LONGEST_NAME:
        raise TacticianStoreError(
            f"a query may have {_MOST_NAMES} names of {_LONGEST_NAME:,} characters each. "
            "Shorten it."
        )

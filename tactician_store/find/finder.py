"""Answering `find` and `show`."""

import threading
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from tactician_store.candidates.wording import last_name
from tactician_store.errors import TacticianStoreError
from tactician_store.find.describing import Describer
from tactician_store.find.directory import Directory
from tactician_store.find.forms import Vocabulary
from tactician_store.find.pattern import read_pattern
from tactician_store.find.ranking import Ranking
from tactician_store.index.arrays import Array
from tactician_store.reporting import LOGGER
from tactician_store.results import FoundLemma, Origin, ShownLemma
from tactician_store.store import Database

_MOST_NAMES = 32
_LONGEST_NAME = 1000
_MOST_SHOWN, _MOST_COMPARED = 20, 300
_MOST_LISTED, _LAST_OFFSET = 1000, 1_000_000


class Query(NamedTuple):
    """The arguments of `Store.find`."""

    text: str
    about: Sequence[str]
    uses: Sequence[str]
    pattern: str
    projects: Sequence[str]
    without: Sequence[str] = ()  # file versions


class _Open(NamedTuple):
    stamp: object
    directory: Directory
    ranking: Ranking
    describer: Describer


class Finder:
    """Keeps the directory for as long as the store is unchanged."""

    def __init__(self, database: Database) -> None:
        self._database, self._lock = database, threading.Lock()
        self._kept: _Open | None = None

    def forget(self) -> None:
        self._kept = None

    def find(self, query: Query, k: int, offset: int) -> list[FoundLemma]:
        text, about, uses, pattern, _, _ = query = checked(query, k, offset)
        _, directory, ranking, describer = self._open(query.projects)
        allowed = directory.of_projects(query.projects, query.without)
        for found in (*map(directory.about, about), *map(directory.using, uses)):
            allowed &= found
        if pattern:
            allowed &= _fitting(directory, pattern, query.projects)
        if text:
            _tell_of_functors(directory, text, allowed)
            rows = ranking.like(text, allowed & directory.is_exported)
        elif about or pattern:
            rows = ranking.simplest(allowed & directory.is_exported)
        else:
            rows = ranking.shortest_proofs(allowed)
        return describer.found(islice(directory.distinct(rows), offset, offset + k))

    def show(
        self, name: str, projects: Sequence[str], offset: int, without: Sequence[str] = ()
    ) -> list[ShownLemma]:
        _check([name := name.strip()], offset)
        _, directory, ranking, describer = self._open(projects)
        allowed = directory.of_projects(projects, without)
        rows = [row for row in directory.called(name) if allowed[row]]
        if not rows and (rows := [x for x in directory.called(last_name(name)) if allowed[x]]):
            LOGGER.warning("Nothing is stored as %s. These have the same last name.", name)
        if rows:
            listed = islice(directory.distinct(rows), _MOST_SHOWN)
            return [describer.shown(x, offset, directory.of_projects((), without)) for x in listed]
        near = islice(ranking.like(last_name(name), allowed), 5)
        names = ", ".join(dict.fromkeys(last_name(directory.names[row]) for row in near))
        advice = f"The nearest are {names}." if names else "Look for it with `find --about`."
        raise TacticianStoreError(f"the store has no lemma called {name}. {advice}")

    def called(self, name: str) -> list[FoundLemma]:
        """The globals of a short or qualified name that can be typed, the likeliest first."""
        _, directory, _, describer = self._open(())
        rows = (row for row in directory.called(name[:_LONGEST_NAME]) if directory.written[row])
        return describer.found(islice(rows, _MOST_SHOWN))

    def sharing(self, names: Sequence[str], without: Sequence[str]) -> list[FoundLemma]:
        """Lemmas with recorded proofs whose statements mention most of some names, if any."""
        _, directory, ranking, describer = self._open(())
        allowed = directory.of_projects((), without) & (directory.steps > 0)
        rows = ranking.sharing(names[:_MOST_NAMES], allowed) if names else ()
        return describer.found(islice(rows, _MOST_COMPARED))

    def resting_on(self, full_name: str) -> tuple[Origin, ...]:
        """The proofs that name a lemma, then those that name any of them, and so on."""
        _, directory, _, describer = self._open(())
        rows, names = dict[int, None](), [full_name]
        for name in names:
            new = [x for x in directory.using(name).nonzero()[0].tolist() if x not in rows]
            rows |= dict.fromkeys(new)
            names += map(directory.full_name, new)
        return describer.places(rows)

    def _open(self, projects: Sequence[str]) -> _Open:
        self._database.check_projects(projects)
        with self._lock:
            stamp, kept = self._database.stamp(), self._kept
            if kept is None or kept.stamp != stamp:
                directory = Directory(self._database)
                describer = Describer(self._database, directory)
                kept = self._kept = _Open(stamp, directory, Ranking(directory), describer)
            return kept


def checked(query: Query, k: int, offset: int) -> Query:
    """Without the blanks around its parts."""
    text, pattern = query.text.strip(), query.pattern.strip()
    about, uses = [x.strip() for x in query.about], [x.strip() for x in query.uses]
    _check([*filter(None, [text, pattern]), *about, *uses], offset)
    if not 1 <= k <= _MOST_LISTED:
        raise TacticianStoreError(f"cannot list {k} lemmas. Ask for 1 to {_MOST_LISTED}.")
    return query._replace(text=text, about=about, uses=uses, pattern=pattern)


def _fitting(directory: Directory, pattern: str, projects: Sequence[str]) -> Array:
    vocabulary = Vocabulary(directory.notations, directory.heads)
    conditions, found = read_pattern(pattern, vocabulary), directory.is_exported.copy()
    for unknown in dict.fromkeys(vocabulary.unknown):
        LOGGER.warning("No stored statement has `%s`.", unknown)
    if outdated := directory.outdated.intersection(projects or directory.outdated):
        names = ", ".join(sorted(outdated))
        LOGGER.warning("Patterns miss what an earlier release stored. Ingest %s again.", names)
    for forms, is_conclusion in conditions:
        found &= directory.nodes.rows(forms, is_conclusion=is_conclusion)
    return found


def _tell_of_functors(directory: Directory, name: str, allowed: Array) -> None:
    """A lemma of a functor that no stored file applies has no name to list it by."""
    rows = [row for row in directory.called(name) if allowed[row]]
    if rows and not any(directory.written[row] for row in rows):
        LOGGER.warning(
            "%s has no name outside its functor or sealed module. `show` prints it.",
            directory.full_name(rows[0]),
        )


def _check(names: Sequence[str], offset: int) -> None:
    if not names or not all(names):
        raise TacticianStoreError(
            "there is nothing to look for. Give a part of a name, --pattern PATTERN, "
            "--about NAME or --uses NAME."
        )
    if len(names) > _MOST_NAMES or max(map(len, names)) > _LONGEST_NAME:
        raise TacticianStoreError(
            f"a query may have {_MOST_NAMES} names of {_LONGEST_NAME:,} characters each. "
            "Shorten it."
        )
    if not 0 <= offset <= _LAST_OFFSET:
        raise TacticianStoreError(f"cannot pass over {offset} results. Give 0 to {_LAST_OFFSET:,}.")

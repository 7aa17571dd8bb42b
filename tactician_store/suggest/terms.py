"""Tactics for a goal that is given as text, which may come from the network."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.installation import Coq
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Session
from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.index.arrays import truncations
from tactician_store.index.scope import Files, Scope
from tactician_store.predict.prediction import Predictor
from tactician_store.predict.registry import predictor_named
from tactician_store.records import Recording
from tactician_store.results import Suggestion
from tactician_store.store import Database
from tactician_store.suggest.evidence import with_evidence
from tactician_store.suggest.imports import Imports, find_imports
from tactician_store.suggest.ranking import Query, offers

T = TypeVar("T")

_LONGEST_GOAL = 100_000  # characters
_MOST_MODULES = 64
_SECONDS = 10.0
_MEGABYTES = 2048
_SESSIONS = 3
_TRUSTED_SECONDS = 30  # for which a kept Coq is taken to have the modules as they are on disk


@dataclass
class _Kept:
    imports: Imports
    session: Session
    seen: float
    meanings: dict[str, dict[str, str]] = field(default_factory=dict)


class TermAdviser:
    """Keeps a few Coqs and the last predictor, so that the next goal is answered at once."""

    def __init__(self, database: Database) -> None:
        self._database, self._lock = database, threading.Lock()
        self._sessions: dict[object, _Kept] = {}
        self._predictor: tuple[object, Predictor, Files] | None = None

    def close(self) -> None:
        while self._sessions:
            self._sessions.popitem()[1].session.close()

    def suggest(
        self, coq: Coq, term: str, requires: Sequence[str], query: Query
    ) -> list[Suggestion]:
        """For a term, read after importing some modules."""
        if query.limit.file_only:
            raise TacticianStoreError(
                "a goal's text is in no file, so it has no limit file. Give FILE:LINE instead."
            )
        if len(term) > _LONGEST_GOAL or len(requires) > _MOST_MODULES:
            raise TacticianStoreError(
                f"a goal may have {_LONGEST_GOAL:,} characters and {_MOST_MODULES} modules. "
                "Shorten it."
            )
        term = term.strip().removesuffix(".").encode(errors="replace").decode()
        with self._lock:
            key = coq, Path.cwd(), tuple(requires)
            opened = partial(self._predictor_for, query)
            if key not in self._sessions:  # Coq must start, and the index can open meanwhile
                opened = partial(_meanwhile(opened).result)
            kept = self._kept(*key)
            predictor, files = opened()
            try:
                focus = kept.session.pose(term, _SECONDS)
                runner = Runner(kept.session.channel, _SECONDS, found=True, meanings=kept.meanings)
                found = offers(runner, focus, predictor, files, query)
            except CoqLostError:
                del self._sessions[key]
                raise TacticianStoreError(
                    f"Coq could not read the goal within {_SECONDS:g} s and {_MEGABYTES} MB. "
                    "Give a smaller one."
                ) from None
            except CoqError as error:
                raise TacticianStoreError(
                    f"cannot read the goal: {error.message}\nGive one Coq term, such as "
                    "'forall n, n + 0 = n', and load its names and notations with --require."
                ) from None
            except BaseException:  # its reply may still be on the way
                self._sessions.pop(key).session.close()
                raise
        return with_evidence(self._database, predictor.corpus, found, files, Recording(), ("", ""))

    def _kept(self, coq: Coq, folder: Path, requires: tuple[str, ...]) -> _Kept:
        key, now = (coq, folder, requires), time.monotonic()
        kept = self._sessions.get(key)
        if kept is None or now > kept.seen + _TRUSTED_SECONDS:
            imports = find_imports(coq, folder, requires)
            if kept is None or kept.imports != imports:
                if kept is not None or len(self._sessions) >= _SESSIONS:
                    oldest = min(self._sessions, key=lambda other: self._sessions[other].seen)
                    self._sessions.pop(key if kept else oldest).session.close()
                kept = self._sessions[key] = _Kept(imports, _importing(coq, imports), now)
            kept.seen = now
        return kept

    def _predictor_for(self, query: Query) -> tuple[Predictor, Files]:
        stored = self._database.snapshot_numbers(), truncations()
        key = query.predictor, query.limit, query.among, stored
        if (last := self._predictor) is None or last[0] != key:
            scope = Scope(self._database, "store", (), query.limit, query.among)
            predictor = predictor_named(query.predictor)(scope.corpus())
            last = self._predictor = key, predictor, scope.files
        return last[1:]


def _meanwhile(work: Callable[[], T]) -> Future[T]:
    """An executor would hold Ctrl-C up until the work ends, and a first index takes minutes."""
    future = Future[T]()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def _importing(coq: Coq, imports: Imports) -> Session:
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "Imports.v")
        path.write_text("\n".join(imports.sentences), "utf-8")
        session = Session(coq, replace(imports.unit, path=path), "printed", megabytes=_MEGABYTES)
    try:
        session.finish()
    except BaseException as error:
        session.close()
        raise imports.explained(error) if isinstance(error, CoqError) else error from None
    return session

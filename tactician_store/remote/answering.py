"""A server's answers to its clients."""

import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from tactician_store.errors import TacticianStoreError
from tactician_store.find.finder import Finder
from tactician_store.index.arrays import Arrays
from tactician_store.index.catalog import Catalog
from tactician_store.index.segment import Segment
from tactician_store.remote import wire
from tactician_store.remote.database import KEEPING, READING
from tactician_store.remote.link import ForgottenError
from tactician_store.remote.messages import Opening
from tactician_store.remote.surveying import QUESTIONS, Surveyor
from tactician_store.reporting import overheard
from tactician_store.session.memories import Memories, ProofsAbove, StoreView
from tactician_store.settings import DEFAULT_PREDICTOR
from tactician_store.store import Database

_MOST_OPEN, _SCOPES = 32, 12


class Answerer:
    """It keeps the memories that were last asked. With `keeps_proofs`, clients may add proofs."""

    def __init__(self, database: Database, finder: Finder, *, keeps_proofs: bool) -> None:
        self._database, self._keeps_proofs = database, keeps_proofs
        self._memories, self._lock = Memories(database, scopes=_SCOPES), threading.Lock()
        self._open: dict[str, Surveyor] = {}  # the one that was asked longest ago comes first
        self._answers: dict[str, Callable[..., object]] = {
            "database": self._of_database,
            "stamp": lambda: repr(database.stamp()),
            "segment": self._segment,
            "prepare": self._prepare,
            "open": self._opened,
            "memory": self._of_memory,
            "find": finder.find,
            "show": finder.show,
            "called": finder.called,
            "sharing": finder.sharing,
        }

    def warm_up(self) -> None:
        """Open the index, so that the first client need not wait for that."""
        with suppress(TacticianStoreError):  # the client will be told
            self._prepare(view := StoreView("store"))
            self._opened(Opening(view))

    def answer(self, request: bytes) -> bytes:
        """The answer, and the warnings that it gave."""
        try:
            with overheard() as said:
                question, *arguments = wire.decoded(request)
                return wire.encoded([self._answers[question](*arguments), said])
        except (ValueError, TypeError, LookupError, AttributeError, AssertionError) as error:
            raise TacticianStoreError(
                f"the server cannot answer this ({error!r:.200}). Check that it has your release."
            ) from None

    def _of_database(self, name: str, *arguments: Any) -> object:
        if name in KEEPING:
            with suppress(TacticianStoreError):  # the server's role may only read
                if self._keeps_proofs:
                    getattr(self._database, name)(*arguments)
            return None
        if name not in READING:
            raise KeyError(name)
        return getattr(self._database, name)(*arguments)

    def _segment(self, version: str) -> Arrays:
        return Catalog(self._database).file(version).columns

    def _prepare(self, view: StoreView) -> None:
        self._memories.refresh()
        self._memories.prepare(view, DEFAULT_PREDICTOR)

    def _opened(self, opening: Opening) -> tuple[str, str, list[str]]:
        view, sent, lemma, repair = opening
        self._memories.refresh()
        above = ProofsAbove.of(sent[0], Segment(sent[1])) if sent else None
        memory = self._memories.predictor(
            DEFAULT_PREDICTOR, view, above, lemma, repair=repair
        ).memory
        with self._lock:
            self._open[key := secrets.token_hex(8)] = Surveyor(memory)
            if len(self._open) > _MOST_OPEN:
                del self._open[next(iter(self._open))]
            return key, memory.identity, memory.closers()

    def _of_memory(self, key: str, question: str, *arguments: Any) -> object:
        if question not in QUESTIONS:
            raise KeyError(question)
        with self._lock:  # memories share their segments, and what is derived from those
            if (surveyor := self._open.pop(key, None)) is None:
                raise ForgottenError("the server has too many clients at once. Run this again.")
            self._open[key] = surveyor
            return getattr(surveyor, question)(*arguments)

"""What a goal may learn from. This is the one place that hides a lemma's own proof.

A corpus has the stored steps in scope, then the proofs above the goal in its file. The store may
hold that very file, so its copies of those proofs are hidden, and so is the lemma's own.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import numpy as np

from tactician_store.candidates.registry import STORE
from tactician_store.coq.passed import Skipped
from tactician_store.coq.prefixes import neutral
from tactician_store.coq.session import Session
from tactician_store.errors import TacticianStoreError
from tactician_store.index.arrays import truncations
from tactician_store.index.catalog import Catalog
from tactician_store.index.corpus import Corpus, SegmentRows
from tactician_store.index.scope import Files, Limit, Scope, SnapshotFilter
from tactician_store.index.segment import Segment
from tactician_store.index.signatures import sign
from tactician_store.memory.archive import Archive
from tactician_store.memory.interface import Memory
from tactician_store.memory.local import LocalMemory
from tactician_store.predict.learned.model import Model, shipped
from tactician_store.predict.prediction import Backing, Predictor
from tactician_store.predict.registry import predictor_named
from tactician_store.project import OpenFile
from tactician_store.records import Recording, content_id
from tactician_store.reporting import LOGGER
from tactician_store.settings import SearchSettings
from tactician_store.store import Database

_MEND = "Upgrade tactician-store, or run `tactician-store train --remove`."


@dataclass(frozen=True)
class StoreView:
    """The stored steps that a file may learn from."""

    scope: str
    requirements: tuple[str, ...] = ()  # versions, dependencies first
    limit: Limit = field(default_factory=Limit)
    among: SnapshotFilter = field(default_factory=SnapshotFilter)
    is_empty: bool = False  # then it may learn from no recorded proof, not even those above it

    @property
    def is_whole(self) -> bool:
        """Whether the user has held nothing of the store back."""
        return self == StoreView("store", self.requirements)

    @classmethod
    def of(
        cls, file: OpenFile, scope: str, among: SnapshotFilter, settings: SearchSettings
    ) -> "StoreView":
        among = replace(among, version=file.version * among.independent)
        limit = Limit.parse(settings.limit)
        return cls(scope, file.requirements, limit, among, STORE in settings.without)


@dataclass(frozen=True, eq=False)
class ProofsAbove:
    """The proofs above a goal in its file."""

    module: str
    part: SegmentRows
    names: frozenset[str]  # with the modules around each

    @classmethod
    def of(cls, module: str, segment: Segment) -> "ProofsAbove":
        names = map(segment.proof_name, range(len(segment.columns["proof.lengths"])))
        return cls(module, SegmentRows(segment), frozenset(names))

    @classmethod
    def recorded(cls, module: str, recording: Recording) -> "ProofsAbove":
        return cls.of(module, Segment.of(recording, ""))

    @classmethod
    def before_step(cls, segment: Segment, row: int, *, intra_lemma: bool) -> "ProofsAbove":
        """The proofs above a stored step. With `intra_lemma`, its proof's earlier steps too."""
        stop = row if intra_lemma else segment.starts("proof")[segment.owner("proof", row)]
        return cls("", SegmentRows(segment).within(0, stop), frozenset())


class Memories:
    """Makes each goal's predictor, with the memory that its view allows.

    It keeps the last few scopes and the last predictor, for as long as the store is unchanged.
    With no database, only the proofs above count.
    """

    def __init__(self, database: Database | None, scopes: int = 3) -> None:
        self._database, self._lock, self._most_scopes = database, threading.RLock(), scopes
        self.archive = Archive(database) if database else None
        self._stamp: object = None
        self._scopes: dict[StoreView, Scope] = {}
        self._prepared: set[tuple[StoreView, str]] = set()
        self._predictor: tuple[object, Predictor] | None = None
        self._model: tuple[Model, frozenset[str]] | None = None
        self._above = WeakKeyDictionary[Session, tuple[object, ProofsAbove]]()

    def refresh(self) -> None:
        """Forget what a change to the store or its index has outdated. Each command starts so."""
        stamp = self._present_stamp()
        with self._lock:
            if stamp != self._stamp:
                self.forget()
                self._stamp = stamp

    def forget(self) -> None:
        with self._lock:
            self._scopes, self._prepared, self._predictor = {}, set(), None
            self._model = None

    def model(self, unseen: str | None = None) -> Model:
        """The store's, or else the shipped one. It has not been trained on the module `unseen`."""
        model, modules = self._stored_model()
        return shipped() if unseen and neutral(unseen) in modules else model

    def trained_on(self) -> frozenset[str]:
        """The modules from which the store's model has learned."""
        return self._stored_model()[1]

    def files(self, view: StoreView) -> Files:
        return Files() if self._database is None or view.is_empty else self._scope(view).files

    def prepare(self, view: StoreView, predictor: str) -> None:
        """Do the work that is the same for every lemma of a file."""
        with self._lock:
            if (view, predictor) not in self._prepared:
                predictor_named(predictor).prepare(self.corpus(view))
                self._prepared.add((view, predictor))

    def above(self, session: Session, module: str, predictor: str) -> ProofsAbove:
        """What a Coq has gone past, whether it ran those proofs or skipped them."""
        needs_signatures = predictor_named(predictor).needs_signatures
        key = session.passed.changes, needs_signatures
        if (kept := self._above.get(session)) is None or kept[0] != key:
            if needs_signatures:
                sign(session.passed.recording)
            kept = self._above[session] = key, ProofsAbove.of(module, self._segment_of(session))
        return kept[1]

    def corpus(
        self,
        view: StoreView,
        above: ProofsAbove | None = None,
        lemma: str | None = None,
        *old: SegmentRows,
    ) -> Corpus:
        """The stored proofs of `lemma`, which is named with its modules, are left out."""
        if view.is_empty:
            return Corpus([])
        if above is None:
            return Corpus([]) if self._database is None else self._scope(view).corpus()
        if self._database is None:
            return Corpus([above.part])
        hidden = above.names | {lemma} if lemma else above.names
        return self._scope(view).corpus(above.part, *old, module=above.module, hidden=hidden)

    def predictor(
        self,
        name: str,
        view: StoreView,
        above: ProofsAbove | None = None,
        lemma: str | None = None,
        *,
        repair: bool = False,
        model: Model | None = None,
    ) -> Predictor:
        """A goal's predictor. To `repair` a lemma, it also learns from its last stored proof."""
        key = name, view, above, lemma, repair, model
        with self._lock:
            if self._predictor is None or self._predictor[0] != key:
                self._predictor = key, self._made(*key)
            return self._predictor[1]

    def stored(self, view: StoreView) -> Memory:
        """The memory of a view alone, without the proofs above any goal."""
        archive = None if view.is_empty else self.archive
        return LocalMemory(self.corpus(view), archive, self._identity(view))

    def _present_stamp(self) -> object:
        if (database := self._database) is None:
            return None
        return database.stamp(), truncations(), Catalog(database).folder.stat().st_ino

    def _made(
        self,
        name: str,
        view: StoreView,
        above: ProofsAbove | None,
        lemma: str | None,
        repair: bool,
        model: Model | None,
    ) -> Predictor:
        recalls = repair and not view.is_empty
        old = self._last_proof(above.module, lemma) if recalls and above and lemma else ()
        backing = Backing(self.archive, self._identity(view), model or self.model())
        corpus = self.corpus(view, above, lemma, *old)
        return predictor_named(name)(corpus, Backing() if view.is_empty else backing)

    def _file(self, version: str) -> Segment:
        assert self._database is not None
        return Catalog(self._database).file(version)

    def _identity(self, view: StoreView) -> str:
        return "" if view.is_empty else str(content_id(repr((self._stamp, view))))

    def _stored_model(self) -> tuple[Model, frozenset[str]]:
        with self._lock:
            if self._model is None:
                self._model = shipped(), frozenset()
                if self._database and (stored := self._database.model()):
                    try:
                        self._model = Model.decoded(stored.content), frozenset(stored.modules)
                    except TacticianStoreError as error:
                        LOGGER.warning(
                            "Using the shipped model, not the store's: %s %s", error, _MEND
                        )
            return self._model

    def _scope(self, view: StoreView) -> Scope:
        assert self._database is not None
        with self._lock:
            scope = self._scopes.pop(view, None) or Scope(
                self._database, view.scope, view.requirements, view.limit, view.among
            )
            self._scopes[view] = scope
            if len(self._scopes) > self._most_scopes:
                del self._scopes[oldest := next(iter(self._scopes))]
                self._prepared = {each for each in self._prepared if each[0] != oldest}
            return scope

    def _last_proof(self, module: str, lemma: str) -> Sequence[SegmentRows]:
        assert self._database is not None
        path, _, name = lemma.rpartition(".")
        if (found := self._database.last_proof(module, path, name)) is None:
            return ()
        segment = self._file(found[0])
        return [SegmentRows(segment).within(*segment.starts("proof")[found[1] : found[1] + 2])]

    def _segment_of(self, session: Session) -> Segment:
        proofs, run = list(session.passed.proofs.values()), Segment.of(session.passed.recording, "")
        versions = list(dict.fromkeys(p.stored.version for p in proofs if isinstance(p, Skipped)))
        if not versions:
            return run
        segments = [run, *map(self._file, versions)]
        firsts = np.cumsum([0, *(len(each.columns["proof.lengths"]) for each in segments)]).tolist()
        positions, shifts, number = [], [], 0
        for proof in proofs:
            if isinstance(proof, Skipped):
                stored = proof.stored
                positions.append(firsts[1 + versions.index(stored.version)] + stored.position)
                shifts.append(proof.line - stored.line)
            else:
                positions.append(number)
                shifts.append(0)
                number += 1
        return Segment.join(segments).of_proofs(positions, shifts)

"""What a buffer may learn from, kept warm between calls."""

import time
from collections.abc import Sequence

from tactician_store.coq.prefixes import neutral
from tactician_store.errors import TacticianStoreError
from tactician_store.index.arrays import truncations
from tactician_store.index.corpus import Corpus, Part
from tactician_store.index.scope import Files, Limit, Scope
from tactician_store.index.segment import Segment
from tactician_store.predict.learned.predictor import Learned
from tactician_store.records import Recording
from tactician_store.store import Database, StoredFile

_RETRY_SECONDS = 30  # a server that does not answer makes each try slow


class Knowledge:
    """`problem` says why the store is not in use, if it is not."""

    def __init__(self) -> None:
        self.database: Database | None = None
        self.files = Files()
        self.problem: str | None = None
        self._failed = -float("inf")
        self._scope: tuple[object, Scope] | None = None
        self._predictor: tuple[object, Learned] | None = None

    def predictor(
        self, loaded: Sequence[str], module: str, lemma: str, earlier: Recording
    ) -> Learned:
        """For a lemma of a module, which has loaded these modules and proved `earlier`."""
        scope = self._current_scope(loaded)
        self.files = scope.files if scope else Files()
        key = scope, module, lemma, earlier.proofs
        if self._predictor is None or self._predictor[0] != key:
            own = Part(Segment.of(earlier, ""))
            hidden = {lemma, *(proof.full_name for proof in earlier.proofs)}
            corpus = scope.corpus(own, module=module, hidden=hidden) if scope else Corpus([own])
            self._predictor = key, Learned(corpus)
        return self._predictor[1]

    def _current_scope(self, loaded: Sequence[str]) -> Scope | None:
        if time.monotonic() < self._failed + _RETRY_SECONDS:
            return None
        try:
            database = self.database = self.database or Database()
            snapshots = database.snapshot_numbers()
            key = loaded, snapshots, truncations()
            if self._scope is None or self._scope[0] != key:
                required = _standing_for(loaded, database.chosen_files())
                self._scope = key, Scope(database, "store", required, Limit())
        except TacticianStoreError as error:
            self.close()
            self.problem, self._failed = str(error), time.monotonic()
            return None
        empty = "the store is empty. Fill it with `tactician-store ingest --library Coq`."
        self.problem = None if snapshots else empty
        return self._scope[1]

    def close(self) -> None:
        if self.database is not None:
            self.database.close()
        self.database = None


def _standing_for(modules: Sequence[str], files: Sequence[StoredFile]) -> list[str]:
    """A buffer has no versions, so the newest of each module stands for it, from any Coq."""
    versions = {neutral(file.module): file.version for file in files}
    versions |= {file.module: file.version for file in files}
    found = (versions.get(name) or versions.get(neutral(name)) for name in modules)
    return list(dict.fromkeys(filter(None, found)))

"""Where an editor's buffer stands in the store."""

import time
from collections.abc import Sequence

from tactician_store.coq.prefixes import neutral
from tactician_store.errors import TacticianStoreError
from tactician_store.remote.database import open_database
from tactician_store.session.memories import Memories, StoreView
from tactician_store.session.warm_state import memories_of
from tactician_store.settings import DEFAULT_PREDICTOR
from tactician_store.store import Database, StoredFile

_RETRY_SECONDS = 30  # a server that does not answer makes each try slow
_EMPTY = "the store is empty. Fill it with `tactician-store ingest --library Coq`."


class Buffer:
    """`problem` says why the store is not in use, if it is not."""

    def __init__(self) -> None:
        self.database: Database | None = None
        self.memories, self.view = Memories(None), StoreView("store")
        self.problem: str | None = None
        self._failed = -float("inf")
        self._seen: object = None

    def update(self, loaded: Sequence[str]) -> None:
        """The buffer has loaded these modules, and the store may have changed."""
        if time.monotonic() < self._failed + _RETRY_SECONDS:
            return
        try:
            if self.database is None:
                self.database = open_database()
                self.memories = memories_of(self.database)
            self.memories.refresh()
            snapshots = self.database.snapshot_numbers()
            if self._seen != (loaded, snapshots):
                self.view = StoreView("store", _standing_for(loaded, self.database.chosen_files()))
                self._seen = loaded, snapshots
            self.memories.prepare(self.view, DEFAULT_PREDICTOR)
            self.problem = None if snapshots else _EMPTY
        except TacticianStoreError as error:
            if self.database is not None:
                self.database.close()
            self.database, self.memories, self._seen = None, Memories(None), None
            self.problem, self._failed = str(error), time.monotonic()


def _standing_for(modules: Sequence[str], files: Sequence[StoredFile]) -> tuple[str, ...]:
    """A buffer has no versions, so the newest of each module stands for it, from any Coq."""
    versions = {neutral(file.module): file.version for file in files}
    versions |= {file.module: file.version for file in files}
    found = (versions.get(name) or versions.get(neutral(name)) for name in modules)
    return tuple(dict.fromkeys(filter(None, found)))

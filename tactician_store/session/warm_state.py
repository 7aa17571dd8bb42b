"""All that one process keeps warm for a store."""

from tactician_store.project.watching import LoadPathCache
from tactician_store.records import StoredText
from tactician_store.remote.database import RemoteDatabase
from tactician_store.session.memories import Memories
from tactician_store.session.pool import SessionPool
from tactician_store.session.reading import Readings
from tactician_store.store import Database


def memories_of(database: Database) -> Memories:
    if isinstance(database, RemoteDatabase):
        from tactician_store.remote.memories import RemoteMemories  # slow to import

        return RemoteMemories(database)
    return Memories(database)


class WarmState:
    """The indexes, Coqs, load paths and readings that serve one command after another."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.memories = memories_of(database)
        self.sessions, self.load_paths, self.readings = SessionPool(), LoadPathCache(), Readings()

    def stored_proofs(self, module: str, version: str) -> list[StoredText]:
        """The proofs of a file's version and of the newest versions of its module, newest last."""
        versions = self.database.versions_with_texts(module, version)
        assert self.memories.archive is not None
        return [proof for each in versions for proof in self.memories.archive.texts(each)]

    def close(self) -> None:
        self.sessions.close()

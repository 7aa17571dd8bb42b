"""The part of a memory that the store itself answers, with no index."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache

from tactician_store.errors import TacticianStoreError
from tactician_store.memory.exemplar import Exemplar
from tactician_store.memory.interface import Memory, PrintedGoal
from tactician_store.records import StoredText
from tactician_store.store import Database, StoredFile
from tactician_store.store.found import FoundKey, FoundProof
from tactician_store.store.precedents import Precedent


class Archive:
    """A store, with the texts of the proofs that were last read from it."""

    def __init__(self, database: Database) -> None:
        self.database, self.texts = database, lru_cache(maxsize=64)(database.stored_texts)


class ArchivedMemory(Memory):
    """With no `archive`, it has no answers."""

    def __init__(self, archive: Archive | None) -> None:
        self._archive, self._database = archive, archive.database if archive else None

    def last_proof(self, module: str, path: str, name: str) -> Exemplar | None:
        found = self._database.last_proof(module, path, name) if self._database else None
        return self.proof(*found) if found else None

    def precedents(self, name: str, state: int, projects: Sequence[str]) -> list[Precedent]:
        return self._database.precedents(name, state, projects) if self._database else []

    def found_proofs(self, key: FoundKey) -> list[FoundProof]:
        return self._database.found_proofs(key) if self._database else []

    def keep_found(self, key: FoundKey, proof: FoundProof, project: str) -> None:
        with suppress(TacticianStoreError):
            if self._database:
                self._database.keep_found(key, proof, project)

    def texts(self, version: str) -> list[StoredText]:
        return self._archive.texts(version) if self._archive else []

    def printed(self, states: Iterable[int]) -> dict[int, PrintedGoal]:
        return self._database.describe_states(states) if self._database else {}

    def locate(self, versions: Iterable[str]) -> dict[str, StoredFile]:
        return self._database.locate(versions) if self._database else {}

    def modules_under(self, version: str) -> dict[str, str]:
        return self._database.modules_under(version) if self._database and version else {}

    def past_meanings(self, written: str) -> list[str]:
        return self._database.past_meanings(written) if self._database else []

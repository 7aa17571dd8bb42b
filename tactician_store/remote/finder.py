"""`find` and `show`, answered by a server."""

from collections.abc import Sequence

from tactician_store.find.finder import Finder, Query
from tactician_store.remote.database import RemoteDatabase
from tactician_store.results import FoundLemma, ShownLemma


class RemoteFinder(Finder):
    def __init__(self, database: RemoteDatabase) -> None:
        super().__init__(database)
        self._ask = database.link.ask

    def find(self, query: Query, k: int, offset: int) -> list[FoundLemma]:
        return list(self._ask("find", query, k, offset))

    def show(
        self, name: str, projects: Sequence[str], offset: int, without: Sequence[str] = ()
    ) -> list[ShownLemma]:
        return list(self._ask("show", name, projects, offset, without))

    def called(self, name: str) -> list[FoundLemma]:
        return list(self._ask("called", name))

    def sharing(self, names: Sequence[str], without: Sequence[str]) -> list[FoundLemma]:
        return list(self._ask("sharing", names, without))

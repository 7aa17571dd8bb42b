"""Opening and closing a store."""

import logging
from collections.abc import Callable, Sequence
from typing import Self

from tactician_store.coq.installation import find_coq
from tactician_store.search.registry import check_settings
from tactician_store.settings import SearchSettings
from tactician_store.store import Database, stop_embedded
from tactician_store.suggest import TermAdviser

Progress = Callable[[str, int, int], None]  # what is being done, how much is done, and of how much

EMPTY = (
    "the store is empty. Fill it with `tactician-store ingest PATH --with-deps` "
    "or `tactician-store ingest --library Coq`."
)


def stop_server() -> bool:
    """Stop the embedded PostgreSQL. False if it was not running."""
    return stop_embedded()


def migrate(url: str | None = None) -> str:
    """Bring a store's schema up to this client's, and give that revision."""
    with Database(url, upgrade=True) as database:
        return database.revision


class Base:
    def __init__(self, url: str | None = None) -> None:
        self._database = Database(url)
        self._terms = TermAdviser(self._database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._terms.close()
        self._database.close()

    def _check_search(self, all_settings: Sequence[SearchSettings]) -> None:
        for settings in all_settings:
            check_settings(find_coq(), settings)
        if not self._database.snapshot_numbers():
            logging.getLogger("tactician_store").warning(
                "%s Until then, search learns only from the lemma's own file.", EMPTY
            )

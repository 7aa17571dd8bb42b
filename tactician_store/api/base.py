"""Opening and closing a store."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Self

from tactician_store.coq.installation import find_coq
from tactician_store.errors import TacticianStoreError
from tactician_store.find.finder import Finder
from tactician_store.index import arrays
from tactician_store.project import OpenFile
from tactician_store.remote.database import RemoteDatabase, open_database
from tactician_store.remote.finder import RemoteFinder
from tactician_store.reporting import LOGGER
from tactician_store.runtime.pruning import prune_if_due
from tactician_store.runtime.workers import Workers
from tactician_store.search.registry import check_settings
from tactician_store.serve.warm.slots import stop_warm_servers
from tactician_store.session.sources import find_source
from tactician_store.session.warm_state import WarmState
from tactician_store.settings import SearchSettings
from tactician_store.store import Database, stop_embedded
from tactician_store.suggest.terms import TermAdviser

EMPTY = (
    "the store is empty. Fill it with `tactician-store ingest PATH --with-deps` "
    "or `tactician-store ingest --library Coq`."
)


def stop_server() -> bool:
    """Stop the warm servers and the embedded PostgreSQL. False if the latter was not running."""
    stop_warm_servers()
    return stop_embedded()


def migrate(url: str | None = None) -> str:
    """Bring a store's schema up to this client's, and give that revision."""
    with Database(url, upgrade=True) as database:
        return database.revision


def start_trace(path: str | Path | None) -> Path | None:
    """An empty file, to which searches can add."""
    if path is None:
        return None
    if Path(path).suffix == ".v":
        raise TacticianStoreError(
            f"the trace would replace {path}. Name another, as in trace.jsonl."
        )
    try:
        Path(path).write_bytes(b"")
    except OSError as error:
        raise TacticianStoreError(
            f"cannot write the trace to {path}: {error.strerror}. Choose another file."
        ) from None
    return Path(path).absolute()


class Base:
    def __init__(self, url: str | None = None) -> None:
        self._database = database = open_database(url)
        self._warm = WarmState(self._database)
        self._finder = (
            RemoteFinder(database) if isinstance(database, RemoteDatabase) else Finder(database)
        )
        self._workers = Workers(self._warm)
        self._terms = TermAdviser(self._warm, self._finder.called)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._cool()
        self._database.close()
        prune_if_due()

    def _cool(self) -> None:
        """Give up all that is kept warm."""
        self._workers.close()
        self._terms.close()
        self._finder.forget()
        self._warm.close()
        self._warm.memories.forget()

    def _cooling(self) -> Iterator[None]:
        """Give up one thing after another, starting with what is missed least."""
        self._workers.close()
        arrays.shed(0)
        yield
        self._terms.close()
        yield
        while self._warm.sessions.close_oldest(keeping=1):
            yield
        self._finder.forget()
        self._warm.memories.forget()
        yield
        self._cool()
        yield

    def _opened(self, file: str | Path, flags: Sequence[str]) -> OpenFile:
        coq = find_coq()
        return self._warm.load_paths.file(coq, find_source(coq, str(file)), str(file), flags)

    def _check_filled(self) -> None:
        if not self._database.snapshot_numbers():
            raise TacticianStoreError(EMPTY)

    def _check_search(self, all_settings: Sequence[SearchSettings]) -> None:
        for settings in all_settings:
            check_settings(find_coq(), settings)
        self._warn_if_empty()

    def _warn_if_empty(self) -> None:
        if not self._database.snapshot_numbers():
            LOGGER.warning("%s Until then, search learns only from the lemma's own file.", EMPTY)

"""One embedded PostgreSQL for the whole session, in a home of its own."""

import itertools
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest

from tactician_store.home import HOME_VARIABLE
from tactician_store.store import URL_VARIABLE, Database, stop_embedded
from tactician_store.store.embedded import start_embedded


@pytest.fixture(scope="session", autouse=True)
def store_home(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    """Keeps every test, and every command that one runs, away from the user's own store."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(HOME_VARIABLE, str(home))
        patch.delenv(URL_VARIABLE, raising=False)
        yield home
        patch.setenv(HOME_VARIABLE, str(home))
        stop_embedded()


@pytest.fixture(scope="session")
def new_db_url(store_home: Path) -> Callable[[], str]:
    """Each call makes an empty database and returns its URL."""
    numbers = itertools.count()

    def create() -> str:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv(HOME_VARIABLE, str(store_home))
            server = start_embedded()
        name = f"test_{next(numbers)}"
        with psycopg.connect(**server, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        host = quote(server["host"], safe="")
        return f"postgresql://{server['user']}@{host}:{server['port']}/{name}"

    return create


@pytest.fixture
def db_url(new_db_url: Callable[[], str]) -> str:
    return new_db_url()


@pytest.fixture
def database(db_url: str) -> Iterator[Database]:
    with Database(db_url) as opened:
        yield opened

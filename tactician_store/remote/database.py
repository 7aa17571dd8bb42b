"""A store that is reached through its server."""

import inspect
import os
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

from tactician_store.environment import SERVER_VARIABLE, is_server, server_url
from tactician_store.errors import TacticianStoreError
from tactician_store.store import Database

# The methods of `Database` that a server answers. None changes anything.
READING = (
    *("status", "snapshots", "snapshot_numbers", "snapshot_files", "chosen_files"),
    *("check_projects", "last_file", "locate", "file_versions", "stored_versions", "modules_under"),
    *("versions_with_texts", "stored_texts", "definitions", "proofs", "proof_steps", "last_proof"),
    *("lemma_digests", "describe_states", "precedents", "past_meanings", "found_proofs", "model"),
    *("exports", "left_out"),
)
KEEPING = ("keep_found", "keep_verdict")  # those that a server with a token answers too


def open_database(url: str | None = None) -> Database:
    """`url`, else TACTICIAN_STORE_SERVER, else as `Database` chooses."""
    if not url and (server := os.environ.get(SERVER_VARIABLE)):
        url = server_url(server)
    return RemoteDatabase(url) if url and is_server(url) else Database(url)


class RemoteDatabase(Database):
    """Whatever a server does not answer is refused."""

    url: str

    def __init__(self, url: str) -> None:
        from tactician_store.remote.link import Link  # slow to import

        self.url, self.link = url, Link(url)
        for name, method in inspect.getmembers(Database, inspect.isfunction):
            if name in (*READING, *KEEPING):
                setattr(self, name, partial(self._ask, method))
            elif not name.startswith("_") and name not in ("close", "address"):
                setattr(self, name, self._refuse)

    def close(self) -> None:
        self.link.close()

    def _ask(self, method: Callable[..., Any], *arguments: object, **named: object) -> Any:
        given = inspect.signature(method).bind(self, *arguments, **named).args[1:]
        return self.link.ask("database", method.__name__, *given)

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TacticianStoreError(
            f"this needs the database itself, and {self.url} is a server. Give --db, or leave out "
            f"--server and {SERVER_VARIABLE}."
        )

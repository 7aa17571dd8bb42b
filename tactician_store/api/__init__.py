"""The public API. The command line, the web page and the MCP server are its callers."""

from tactician_store.api.base import migrate, stop_server
from tactician_store.api.evaluating import Evaluating
from tactician_store.api.examining import Examining
from tactician_store.api.proving import Proving
from tactician_store.api.storing import Storing
from tactician_store.api.training import Learning
from tactician_store.api.trying import Trying

__all__ = ["Store", "migrate", "stop_server"]


class Store(Storing, Examining, Proving, Trying, Evaluating, Learning):
    """The PostgreSQL at `url`, else at TACTICIAN_STORE_URL, else the embedded one.

    A `url` that starts with http, or else TACTICIAN_STORE_SERVER, names a team's `serve` instead.

    `flags`, wherever it is taken, holds arguments for Coq that a project does not state itself.
    `jobs` defaults to the number of cores, and `scheduler` is the address of a Dask scheduler.
    """

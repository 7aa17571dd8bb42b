"""PostgreSQL, which holds the truth. All SQL lives in this package."""

from tactician_store.store.database import Database
from tactician_store.store.embedded import stop_embedded
from tactician_store.store.reading import ProofSummary
from tactician_store.store.server import URL_VARIABLE, describe
from tactician_store.store.snapshots import StoredFile

__all__ = ["URL_VARIABLE", "Database", "ProofSummary", "StoredFile", "describe", "stop_embedded"]

"""Recording projects and libraries into the store."""

from tactician_store.ingest.selection import ingest_library, ingest_path
from tactician_store.ingest.snapshot import Progress

__all__ = ["Progress", "ingest_library", "ingest_path"]

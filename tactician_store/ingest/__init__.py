"""Recording projects and libraries into the store."""

from tactician_store.ingest.selection import ingest_library, ingest_path
from tactician_store.ingest.snapshot import IngestSettings

__all__ = ["IngestSettings", "ingest_library", "ingest_path"]

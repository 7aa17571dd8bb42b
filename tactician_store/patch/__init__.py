"""Putting found proofs in the user's files."""

from tactician_store.patch.patch import Patch

__all__ = ["Patch"]

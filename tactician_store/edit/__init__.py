"""Putting found proofs in the user's files."""

from tactician_store.edit.patch import Patch
from tactician_store.edit.patching import make_patches

__all__ = ["Patch", "make_patches"]

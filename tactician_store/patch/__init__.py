"""Putting found proofs in the user's files."""

from tactician_store.patch.patch import Patch
from tactician_store.patch.patching import make_patches

__all__ = ["Patch", "make_patches"]

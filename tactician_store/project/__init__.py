"""How files are built: their projects, load paths, flags, versions and compiled requirements."""

from tactician_store.project.opening import OpenFile, installed_path, open_file, open_scratch
from tactician_store.project.order import dependents, in_build_order

__all__ = [
    "OpenFile",
    "dependents",
    "in_build_order",
    "installed_path",
    "open_file",
    "open_scratch",
]

"""How files are built: their projects, load paths, flags, versions and compiled requirements."""

from tactician_store.project.opening import OpenFile, installed_path, open_file, open_scratch

__all__ = ["OpenFile", "installed_path", "open_file", "open_scratch"]

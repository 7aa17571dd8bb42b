"""Telling whether two machines run the same tactician-store."""

from functools import cache
from hashlib import sha256
from importlib import resources
from pathlib import Path

from tactician_store import __version__

# A wheel has these inside the package, and a checkout beside it.
_GRAFTED = ("cli", "coq_plugin", "migrations")


@cache
def build_id() -> str:
    """The version with a digest of the code, which differs between the commits of one version."""
    package, digest = Path(__file__).parents[1], sha256()
    files = [f for f in package.rglob("*.py") if f.relative_to(package).parts[0] not in _GRAFTED]
    files += Path(str(resources.files("tactician_store.coq_plugin"))).rglob("*.ml")
    for content in sorted(file.read_bytes() for file in files):
        digest.update(content)
    return f"{__version__} ({digest.hexdigest()[:8]})"

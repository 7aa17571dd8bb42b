"""The plugin's sources, and which of them a version of Coq takes."""

import re
from collections.abc import Iterator
from functools import cache
from hashlib import sha256
from importlib import resources
from importlib.resources.abc import Traversable

Release = tuple[int, int]

_BREAK = re.compile(r"compat/(\d+)\.(\d+)/(\w+)\.ml")
# The breaks that others build on. They come first in the module `Variant`.
_FOUNDATIONS = ("grammar", "tokens", "states")


def sources_for(release: Release) -> dict[str, bytes]:
    """By name. They are built in one folder, whichever they are kept in."""
    common = {
        path.rpartition("/")[2]: text
        for path, text in _shipped().items()
        if not _BREAK.fullmatch(path)
    }
    # Each file keeps what it opens to itself, and the compiler's complaints name it.
    variant = b"".join(
        b'include struct\n# 1 "%s"\n%s\nend\n' % (path.encode(), _shipped()[path])
        for path in breaks_for(release)
    )
    return common | {"variant.ml": variant}


def breaks_for(release: Release) -> list[str]:
    """Of each name in the versions' folders, the path of the newest file that is not too new."""
    found = sorted(
        ((int(match[1]), int(match[2])), match[3], match[0])
        for match in filter(None, map(_BREAK.fullmatch, _shipped()))
    )
    release = max(release, found[0][0])
    newest = {name: path for since, name, path in found if since <= release}
    return [newest[name] for name in dict.fromkeys((*_FOUNDATIONS, *sorted(newest)))]


@cache
def sources_digest() -> str:
    return sha256(repr(_shipped()).encode()).hexdigest()


@cache
def _shipped() -> dict[str, bytes]:
    return dict(sorted(_files(resources.files("tactician_store.coq_plugin"), "")))


def _files(folder: Traversable, prefix: str) -> Iterator[tuple[str, bytes]]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _files(entry, f"{prefix}{entry.name}/")
        elif entry.name.endswith((".ml", ".mli", ".v", "META")):
            yield prefix + entry.name, entry.read_bytes()

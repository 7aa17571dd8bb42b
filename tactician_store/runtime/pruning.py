"""Keeping the caches within their size limit. What was used longest ago goes first."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tactician_store.environment import cache_megabytes
from tactician_store.runtime.home import cache_root

_HOUR = 3600
_DAY = 24 * _HOUR
# For each kind of entry, how long it stays after its last use even if the caches are too large.
_KINDS = {
    "build/objects/*": _HOUR,
    "build/views/*": _HOUR,
    "build/texts/*": _HOUR,
    "index/*/files/*": _HOUR,
    "index/*/store-*": _DAY,
    "libraries/*": _HOUR,
    "training/*/*": _DAY,  # so that a training which was interrupted can go on
    "plugin/*/": 30 * _DAY,  # an editor that was started long ago may still load it
}
_ABANDONED_SECONDS = 7 * _DAY  # for the folder of a build that was killed


class _Entry(NamedTuple):
    used: float
    grace: float
    size: int
    path: Path


def note_use(path: Path) -> None:
    with suppress(OSError):
        os.utime(path)


def prune_if_due() -> None:
    """At most once an hour."""
    if time.time() > _last_use(cache_root() / "build" / "pruned") + _HOUR:
        prune()


def prune() -> None:
    root, now = cache_root(), time.time()
    with suppress(OSError):
        (root / "build").mkdir(exist_ok=True)
        (root / "build" / "pruned").touch()
    for folder in root.glob("build/running/*"):
        if now > _last_use(folder) + _ABANDONED_SECONDS:
            _remove(folder)
    entries = [
        _Entry(_last_use(path), grace, _size(path), path)
        for pattern, grace in _KINDS.items()
        for path in root.glob(pattern)
    ]
    if (excess := sum(entry.size for entry in entries) - cache_megabytes() * 2**20) <= 0:
        return
    views = {view: set(_linked(view)) for view in root.glob("build/views/*")}
    in_use = {each for folder in root.glob("build/running/*") for each in _linked(folder)}
    in_use.update(*(linked for view, linked in views.items() if now < _last_use(view) + _HOUR))
    for entry in sorted(entries):
        if excess > 0 and now > entry.used + entry.grace and entry.path not in in_use:
            for view in [view for view, linked in views.items() if entry.path in linked]:
                _remove(view)
                del views[view]
            _remove(entry.path)
            excess -= entry.size


def _last_use(path: Path) -> float:
    try:
        return path.lstat().st_mtime
    except OSError:
        return 0


def _files(path: Path) -> Iterator[str]:
    yield str(path)
    for folder, inner, names in os.walk(path):
        yield from (os.path.join(folder, name) for name in (*inner, *names))


def _size(path: Path) -> int:
    total = 0
    for file in _files(path):
        with suppress(OSError):
            total += os.lstat(file).st_blocks * 512
    return total


def _linked(view: Path) -> Iterator[Path]:
    """The folders into which a view's links lead."""
    for file in _files(view):
        with suppress(OSError):
            yield Path(os.readlink(file)).parent


def _remove(path: Path) -> None:
    """A folder is renamed first, so that nobody finds half of it."""
    with suppress(OSError):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path.rename(path.with_name(f"{path.name}.gone")))
        else:
            path.unlink()

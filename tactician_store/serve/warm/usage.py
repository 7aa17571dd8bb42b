"""How much memory a user's warm servers hold, for all of that user's stores."""

from contextlib import suppress

import psutil

from tactician_store.serve.warm.slots import all_slots


def servers(limit: float | None = None) -> list[int]:
    """The processes of all, or of those that share a limit. The last that was asked is first."""
    running = [(*slot.last_use(), server[0]) for slot in all_slots() if (server := slot.server())]
    return [
        pid for _, own, pid in sorted(running, reverse=True) if limit is None or own == str(limit)
    ]


def megabytes(pid: int) -> float:
    """Of a server, its workers and its Coqs, but not of a PostgreSQL that it started."""
    family, total = list[psutil.Process](), 0
    with suppress(psutil.Error):
        family = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
    for process in family:
        with suppress(psutil.Error):
            total += 0 if process.name().startswith("postgres") else process.memory_info().rss
    return total / 2**20

"""Showing that long work goes on: bars on a terminal, and elsewhere a line now and then."""

import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tactician_store import reporting

from .output import printable, tell

LINE_SECONDS = 15.0


@contextmanager
def progress(*, of_searches: bool = False) -> Iterator[reporting.Progress]:
    """Reports `of_searches` count seconds, and each takes the place of the last."""
    with (_bars if sys.stderr.isatty() else _lines)(of_searches) as report:
        yield report


class Interim:
    """Lines that stand on a terminal until a better answer takes their place."""

    def __init__(self) -> None:
        self.is_seen = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
        self._shown = 0

    def show(self, lines: Sequence[str]) -> None:
        """A line that wrapped or scrolled away could not be taken back, so they are cut to fit."""
        self.close()
        kept = lines[: shutil.get_terminal_size().lines - 1]
        print("\x1b[?7l", *(f"{printable(x)}\n" for x in kept), sep="", end="\x1b[?7h", flush=True)
        self._shown = len(kept)

    def close(self) -> None:
        if self._shown:
            print(f"\x1b[{self._shown}F\x1b[J", end="", flush=True)
            self._shown = 0


def _amount(done: int, total: int, of_searches: bool) -> str:
    return f"{done:,} of {total:,}{' s' * of_searches}" if total else ""


@contextmanager
def _lines(of_searches: bool) -> Iterator[reporting.Progress]:
    latest, ended, began = "working", threading.Event(), time.monotonic()

    def report(what: str, done: int, total: int) -> None:
        nonlocal latest
        latest = ": ".join(filter(None, (what, _amount(done, total, of_searches))))

    def repeat() -> None:
        while not ended.wait(LINE_SECONDS):
            minutes, seconds = divmod(round(time.monotonic() - began), 60)
            tell(f"[{minutes}:{seconds:02}] {latest}")

    (thread := threading.Thread(target=repeat, daemon=True)).start()
    try:
        yield report
    finally:
        ended.set()
        thread.join()


@contextmanager
def _bars(of_searches: bool) -> Iterator[reporting.Progress]:
    from rich.console import Console  # slow to import
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.fields[amount]}"),
        TimeElapsedColumn(),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        refresh_per_second=4,
        redirect_stdout=sys.stdout.isatty(),
    ) as bars:
        tasks = {}

        def report(what: str, done: int, total: int) -> None:
            if (key := "" if of_searches else what) not in tasks:
                tasks[key] = bars.add_task("", total=None, amount="")
            amount = _amount(done, total, of_searches)
            # A bar that is full would stop the clock, and another search may follow.
            done = min(done, total - of_searches)
            bars.update(
                tasks[key],
                description=printable(what),
                completed=max(done, 0),
                total=total or None,
                amount=amount,
            )

        yield report

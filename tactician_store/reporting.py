"""How warnings and progress reach the user, from this process or another."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

LOGGER = logging.getLogger("tactician_store")

Progress = Callable[[str, int, int], None]  # what is being done, how much is done, and of how much


def no_progress(_what: str, _done: int, _total: int) -> None:
    """For work that nobody watches."""


class Relay(logging.Handler):
    """Sends each record as ("log", (level, text)), for `LOGGER.log` at the other end."""

    def __init__(self, send: Callable[[object], None]) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        self._send(("log", (record.levelno, record.getMessage())))


def one_at_a_time(progress: Progress) -> Progress:
    """The same function, for several threads to call."""
    lock = threading.Lock()

    def report(what: str, done: int, total: int) -> None:
        with lock:
            progress(what, done, total)

    return report


_HEARD = ContextVar[list[str] | None]("heard", default=None)


@contextmanager
def overheard() -> Iterator[list[str]]:
    """Meanwhile, what this thread would log goes to the list, for whoever is being answered."""
    LOGGER.addFilter(_is_for_the_log)
    before = _HEARD.set(said := list[str]())
    try:
        yield said
    finally:
        _HEARD.reset(before)


def _is_for_the_log(record: logging.LogRecord) -> bool:
    if (said := _HEARD.get()) is not None:
        said.append(record.getMessage())
    return said is None

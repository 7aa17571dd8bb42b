"""Passing warnings from one of our processes to the one that the user sees."""

import logging
from collections.abc import Callable

LOGGER = logging.getLogger("tactician_store")


class Relay(logging.Handler):
    """Sends each record as ("log", (level, text)), for `LOGGER.log` at the other end."""

    def __init__(self, send: Callable[[object], None]) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        self._send(("log", (record.levelno, record.getMessage())))

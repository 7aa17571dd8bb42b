"""Deciding which connections see libpq's environment variables."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_ENVIRONMENT = threading.Lock()


@contextmanager
def variables(*, hidden: bool) -> Iterator[None]:
    """Connect within this. With `hidden`, libpq finds no PG* variable, and so no service file.

    Connection parameters are not enough: none cancels PGSERVICE, PGTZ or PGDATESTYLE. Only the C
    library's environment changes, so `os.environ` stays whole for other threads.
    """
    found = {name: value for name, value in os.environ.copy().items() if name.startswith("PG")}
    if not found:
        yield
        return
    with _ENVIRONMENT:
        try:
            for name in found if hidden else ():
                os.unsetenv(name)
            yield
        finally:
            for name, value in found.items() if hidden else ():
                os.putenv(name, value)

"""Keeping Python's own housekeeping out of a search's time."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)


@contextmanager
def undisturbed() -> Iterator[None]:
    """On one thread, since the networks' matrices are too small to share out, and with no
    collection of garbage, since a search keeps nearly all that it makes."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with _controller().limit(limits=1, user_api="blas"):
            yield
    finally:
        if was_collecting:
            gc.enable()

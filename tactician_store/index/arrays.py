"""Named arrays in one file that is mapped, not parsed, and can run no code."""

import json
import math
import mmap
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from weakref import WeakSet

import numpy as np
from numpy.typing import NDArray

from tactician_store.runtime.system import resident_file_bytes

Array = NDArray[Any]
Arrays = dict[str, Array]

_ALIGNMENT = 64
_MOST_MAPPED = 1 << 30  # bytes
_maps = WeakSet[mmap.mmap]()
_truncations = [0]


def save(path: Path, arrays: Arrays) -> None:
    """Write a line of JSON, then the arrays' bytes. Readers see all of the file or none."""
    layout = [[name, array.dtype.str, array.shape] for name, array in arrays.items()]
    with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".", delete=False) as out:
        try:
            out.write(json.dumps(layout).encode() + b"\n")
            for array in arrays.values():
                out.write(bytes(-out.tell() % _ALIGNMENT))
                out.write(np.ascontiguousarray(array).ravel().view(np.uint8).data)
            out.flush()
            os.replace(out.name, path)
        except BaseException:
            Path(out.name).unlink(missing_ok=True)
            raise


def load(path: Path, *, mapped: bool = True) -> Arrays | None:
    """The file's arrays, or None if it is missing or damaged. A mapped file stays open."""
    try:
        with path.open("rb") as file:
            content = (
                mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if mapped else file.read()
            )
        if isinstance(content, mmap.mmap):
            _maps.add(content)
        offset = content.find(b"\n") + 1
        layout, arrays = json.loads(content[:offset]), {}
        for name, dtype, shape in layout:
            offset += -offset % _ALIGNMENT
            arrays[name] = np.frombuffer(content, dtype, math.prod(shape), offset).reshape(shape)
            offset += arrays[name].nbytes
    except (OSError, ValueError, TypeError):
        return None
    return arrays if offset == len(content) else None


def of_bytes(content: bytes) -> Array:
    return np.frombuffer(content, np.uint8)


def moved_to(path: Path, arrays: Arrays) -> Arrays:
    """The arrays, saved and mapped again, so that their memory can be given back."""
    save(path, arrays)
    return load(path) or arrays


def truncations() -> int:
    """How many files have been cut short while mapped. Whoever keeps arrays must watch this."""
    for content in [content for content in _maps if content.size() < len(content)]:
        _maps.discard(content)
        _truncations[0] += 1
    return _truncations[0]


def shed(most: int = _MOST_MAPPED) -> None:
    """Give back the pages of mapped files if they are many. The system's cache keeps them."""
    maps = list(_maps)
    if resident_file_bytes(sum(map(len, maps))) > most:
        for content in maps:
            content.madvise(mmap.MADV_DONTNEED)


def starts_of(lengths: Sequence[int] | Array) -> Array:
    """Where each of a series of runs starts, and where the last ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def places(vocabulary: Array, features: Array) -> tuple[Array, Array]:
    """Where features stand in a sorted vocabulary, and which of them it has."""
    if not len(vocabulary):
        return np.zeros(0, np.int64), np.zeros(len(features), bool)
    found = np.minimum(np.searchsorted(vocabulary, features), len(vocabulary) - 1)
    known = vocabulary[found] == features
    return found[known], known


def spans(starts: Array, lengths: Array) -> Array:
    """The positions in a series of runs, one run after another."""
    offsets = starts_of(lengths)
    return np.asarray(np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1]))


def distinct(ordered: Array) -> Array:
    """Sorted values, each once. On short arrays this is several times as fast as np.unique."""
    first = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=first[1:])
    return np.asarray(ordered[first])

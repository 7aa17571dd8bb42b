"""The most memory that a process has held."""

import resource
import sys

from tactician_store.runtime.system import text_or_nothing

_UNIT = 2**20 if sys.platform == "darwin" else 2**10  # of ru_maxrss, in a megabyte


def peak_megabytes() -> float:
    """Of this process, with the pages of mapped files. Linux's `getrusage` counts its parent's."""
    if found := text_or_nothing("/proc/self/status").partition("VmHWM:")[2]:
        return int(found.split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _UNIT


def largest_child_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / _UNIT

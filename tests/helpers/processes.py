"""Looking at processes, any of which may end while it is looked at."""

from contextlib import suppress

import psutil


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def survivors(processes, seconds):
    return [each for each in psutil.wait_procs(processes, seconds)[1] if not is_gone(each)]


def descendants():
    """The command line of each that is running."""
    found = {}
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            found[child] = child.cmdline()
    return {child: words for child, words in found.items() if words}

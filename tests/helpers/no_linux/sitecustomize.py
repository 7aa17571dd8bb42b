"""With this folder on PYTHONPATH, a Python lacks what macOS lacks, and has its limit on files."""

import os
import resource
import select
import selectors
import sys
from collections import namedtuple

import psutil

_LINUX_ONLY = {
    os: (
        *("sched_getaffinity", "sched_setaffinity", "pipe2", "fdatasync", "posix_fadvise"),
        *("posix_fallocate", "memfd_create", "eventfd", "pidfd_open", "waitid", "O_TMPFILE"),
        *("getxattr", "setxattr", "listxattr", "splice", "copy_file_range"),
    ),
    select: ("epoll", "poll"),
    selectors: ("EpollSelector", "PollSelector"),
    resource: ("prlimit",),
    psutil.Process: ("cpu_affinity", "cpu_num", "io_counters", "ionice", "memory_maps", "rlimit"),
}
_Memory = namedtuple("_Memory", "rss vms pfaults pageins")
_memory_info, _partitions = psutil.Process.memory_info, psutil.disk_partitions


def _hide_files(event, arguments):
    """Two libraries read /proc where on macOS they make its own calls, and may go on doing so."""
    if event == "open" and str(arguments[0]).startswith(("/proc/", "/etc/machine-id")):
        frame = sys._getframe(1)
        while frame and not frame.f_globals["__name__"].startswith(("psutil", "threadpoolctl")):
            frame = frame.f_back
        if frame is None:
            raise FileNotFoundError(arguments[0])


for owner, names in _LINUX_ONLY.items():
    for name in names:
        if hasattr(owner, name):
            delattr(owner, name)
selectors.DefaultSelector = selectors.SelectSelector
psutil.Process.memory_info = lambda self: _Memory(*_memory_info(self)[:2], 0, 0)
psutil.disk_partitions = lambda all: [x._replace(fstype="apfs") for x in _partitions(all)]
resource.setrlimit(resource.RLIMIT_NOFILE, (256, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
sys.addaudithook(_hide_files)

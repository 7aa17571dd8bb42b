"""All that differs between Linux, WSL and macOS. Each function does what it can on any of them."""

import os
import selectors
from contextlib import suppress
from pathlib import Path

import psutil

_LOCAL_FILE_SYSTEMS = frozenset(
    (
        *("ext2", "ext3", "ext4", "xfs", "btrfs", "zfs", "f2fs", "bcachefs", "jfs", "reiserfs"),
        *("overlay", "fuse.fuse-overlayfs", "ecryptfs", "tmpfs", "apfs", "hfs", "wslfs", "lxfs"),
    )
)


def usable_cores() -> set[int]:
    """The numbers of the cores on which this process may run."""
    with suppress(AttributeError, OSError):
        return os.sched_getaffinity(0)
    return set(range(os.cpu_count() or 1))


def pin(pid: int, cores: set[int]) -> bool:
    """Keep a process on some cores. False where that cannot be done, as on macOS."""
    with suppress(AttributeError, OSError):
        os.sched_setaffinity(pid, cores)
        return True
    return False


def resident_file_bytes(mapped: int) -> int:
    """How much of this process's memory holds files, of which it has mapped so many bytes.

    Only Linux tells. Elsewhere this is an upper bound.
    """
    memory = psutil.Process().memory_info()
    return int(getattr(memory, "shared", min(memory.rss, mapped)))


def pipe_selector() -> selectors.BaseSelector:
    """One that holds no descriptor of its own. Some builds of Python for macOS lack `poll`."""
    kind: type[selectors.BaseSelector]
    kind = getattr(selectors, "PollSelector", selectors.SelectSelector)
    return kind()


def machine_id() -> str:
    """It lasts through a reboot, but copies of one image may share it. Empty if there is none."""
    return text_or_nothing("/etc/machine-id")


def boot_id() -> str:
    """The same in all containers on one running kernel. Empty but on Linux."""
    return text_or_nothing("/proc/sys/kernel/random/boot_id")


def process_namespace() -> str:
    """That in which process numbers count. Empty but on Linux."""
    with suppress(OSError):
        return os.readlink("/proc/self/ns/pid")
    return ""


def is_on_local_disk(path: Path) -> bool:
    kinds = {Path(each.mountpoint): each.fstype for each in psutil.disk_partitions(all=True)}
    path = path.resolve()
    kind = next((kinds[folder] for folder in (path, *path.parents) if folder in kinds), None)
    return kind is None or kind in _LOCAL_FILE_SYSTEMS  # a chroot does not list its root


def text_or_nothing(path: str | Path) -> str:
    try:
        return Path(path).read_text(errors="replace").strip()
    except OSError:
        return ""

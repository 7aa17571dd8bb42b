"""Child processes that stay within limits and never outlive us."""

import contextlib
import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import IO

import psutil
from filelock import FileLock, Timeout

from tactician_store.environment import file_seconds, memory_megabytes
from tactician_store.errors import TacticianStoreError
from tactician_store.reporting import LOGGER
from tactician_store.runtime.home import cache_folder
from tactician_store.runtime.system import pin, usable_cores

POLL_SECONDS = 0.1
# Coq's first touch of its 256 MB minor heap takes a third of a short file's time in small pages.
_HUGE_PAGES = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}

# Reads a pipe that only we can write to. However we end, even by SIGKILL, the pipe closes and the
# guard kills its process group: the child and all that the child started.
_GUARD = ("/bin/sh", "-c", "read _; kill -s KILL 0")


class Child:
    """A process in a group of its own, so Ctrl-C reaches us alone and we decide.

    It runs in `scratch`, or in `cwd` below that.
    """

    is_over_memory = False

    def __init__(
        self,
        command: Sequence[str],
        scratch: Path,
        errors: IO[bytes],
        *,
        cwd: Path | None = None,
        piped: bool = False,
        environment: Mapping[str, str] | None = None,
        cancel: threading.Event | None = None,
        megabytes: float = float("inf"),
    ) -> None:
        self._cancel, self._memory = cancel, min(megabytes, memory_megabytes())
        self._folder = str(scratch.resolve())
        self._guard = subprocess.Popen(
            _GUARD,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        inherited = {k: v for k, v in os.environ.items() if k not in _SECRETS}
        try:
            self.process = subprocess.Popen(
                command,
                cwd=cwd or scratch,
                env={**_HUGE_PAGES, **inherited, **(environment or {})},
                stdin=subprocess.PIPE if piped else subprocess.DEVNULL,
                stdout=subprocess.PIPE if piped else errors,
                stderr=errors,
                process_group=self._guard.pid,
            )
        except OSError as error:
            self._guard.communicate()
            raise TacticianStoreError(f"cannot run {command[0]}: {error.strerror}.") from error

    def objection(self, deadline: float) -> str | None:
        """Why the process must stop now, if it must."""
        if self._cancel is not None and self._cancel.is_set():
            return "cancelled"
        if time.monotonic() > deadline:
            return "Coq did not answer in time (TACTICIAN_STORE_FILE_SECONDS limits a whole file)"
        with contextlib.suppress(psutil.Error):
            if psutil.Process(self.process.pid).memory_info().rss > self._memory * 2**20:
                self.is_over_memory = True
                return f"Coq took over {self._memory:g} MB (TACTICIAN_STORE_MEMORY_MB raises that)"
        return None

    @contextlib.contextmanager
    def confined(self) -> Iterator[None]:
        """Keep the process and all that it starts on one core, and end what it leaves running."""
        cores = usable_cores()
        with _claim(cores) as core:
            if not pin(self.process.pid, {core}):
                _warn_of_free_cores()
            try:
                yield
            finally:
                # Some leave the process group and their parent, but none leaves the folder.
                for other in psutil.process_iter():
                    with contextlib.suppress(psutil.Error):
                        if other.pid != self.process.pid and other.cwd().startswith(self._folder):
                            other.kill()
                if self.process.returncode is None:
                    pin(self.process.pid, cores)

    def kill(self) -> None:
        if self._guard.returncode is None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)
            self._guard.communicate()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            if pipe is not None:
                with contextlib.suppress(OSError):
                    pipe.close()


@cache
def _warn_of_free_cores() -> None:
    LOGGER.warning("This system cannot keep a prover on one core, so it may use them all.")


@contextlib.contextmanager
def _claim(cores: set[int]) -> Iterator[int]:
    """A core that no other process of ours has claimed, if there is one."""
    for core in sorted(cores):
        try:
            held = FileLock(cache_folder("cores") / str(core)).acquire(blocking=False)
        except Timeout:
            continue
        with held:
            yield core
        return
    yield min(cores)


# Coq runs other people's code, which has no business with the database.
_SECRETS = ("TACTICIAN_STORE_URL", "TACTICIAN_STORE_TOKEN", "PGPASSWORD")


def run_tool(
    command: Sequence[str], cwd: Path, environment: Mapping[str, str], cancel: threading.Event
) -> tuple[int, str]:
    """Run a command to its end or to a limit, and give its exit status and all it printed."""
    deadline, objection = time.monotonic() + file_seconds(), None
    with tempfile.TemporaryFile() as output:
        child = Child(command, cwd, output, environment=environment, cancel=cancel)
        try:
            while child.process.returncode is None and not objection:
                try:
                    child.process.wait(POLL_SECONDS)
                except subprocess.TimeoutExpired:
                    objection = child.objection(deadline)
        finally:
            child.kill()
        output.seek(0)
        text = output.read().decode(errors="replace")
    return child.process.returncode, f"{text}\nError: {objection}" if objection else text

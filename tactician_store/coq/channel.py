"""The pipe to a Coq that runs our plugin. `coq_plugin/protocol/wire.mli` is the other end."""

import os
import selectors
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from tactician_store.coq.installation import Coq
from tactician_store.coq.plugin import PACKAGE, build_plugin, plugin_environment
from tactician_store.coq.process import POLL_SECONDS, Child
from tactician_store.coq.protocol import Request, decode, decode_error, encode
from tactician_store.coq.stderr import classify_stderr
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError, ErrorKind
from tactician_store.runtime.system import pipe_selector


class CoqLostError(CoqError):
    """Coq died or had to be killed. Its channel is closed."""


class CoqDiedError(CoqLostError):
    """Coq ended, and not at our hands."""


class CoqMemoryError(CoqLostError):
    """Coq was killed for the memory that it took."""


class Channel:
    """Sends requests, and gives what Coq reports before each reply to `on_event`."""

    def __init__(
        self,
        coq: Coq,
        unit: Unit,
        on_event: Callable[[dict[str, Any]], None],
        cancel: threading.Event | None = None,
        megabytes: float = float("inf"),
    ) -> None:
        plugin = build_plugin(coq)
        self._shown, self._on_event = unit.shown, on_event
        self._unread, self._greeted, self._checked = bytearray(), False, 0.0
        with ExitStack() as stack:
            # Tactics such as lia write caches in the current folder.
            scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="tactician-store-"))
            self._errors = stack.enter_context(tempfile.TemporaryFile())
            command = [*coq.command("coqtop"), "-q", "-batch", *unit.arguments]
            command += ["-topfile", str(unit.topfile), "-l", str(plugin / PACKAGE / "driver.v")]
            self._child = Child(
                command,
                Path(scratch),
                self._errors,
                cwd=unit.furnish(Path(scratch)),
                piped=True,
                environment=plugin_environment(coq) | {"TMPDIR": scratch},
                cancel=cancel,
                megabytes=megabytes,
            )
            stack.callback(self._child.kill)
            self.close = stack.pop_all().close
        self.confined, self.pid = self._child.confined, self._child.process.pid
        self._is_awaiting = False
        assert self._child.process.stdin and self._child.process.stdout
        self._requests, self._replies = self._child.process.stdin, self._child.process.stdout
        self._selector = pipe_selector()
        self._selector.register(self._replies, selectors.EVENT_READ)

    def is_ready(self) -> bool:
        """Whether Coq runs, and owes no reply."""
        return not self._is_awaiting and self._child.process.poll() is None

    def tell(self, request: Request) -> None:
        """Send a request that has no reply of its own, while Coq works on another."""
        if self._requests.closed:
            raise CoqLostError(self._shown, None, "Coq has stopped")
        self._is_awaiting = True
        try:
            self._requests.write(encode(request))
            self._requests.flush()
        except BrokenPipeError:
            raise self._lost(None) from None

    def ask(self, request: Request, seconds: float) -> Any:
        """Coq's reply. It is killed if that takes longer than `seconds`."""
        self.tell(request)
        deadline = time.monotonic() + seconds
        while True:
            message = self._message(deadline)
            self._is_awaiting = "reply" not in message and "error" not in message
            if "reply" in message:
                return message["reply"]
            if "error" in message:
                info = decode_error(message["error"])
                raise CoqError(self._shown, message["line"], info.message, info=info)
            self._on_event(message)

    def _message(self, deadline: float) -> dict[str, Any]:
        while True:
            line = self._line(deadline)
            if self._greeted:
                return decode(line)
            # Whatever Coq printed while it started comes first.
            self._greeted = line.endswith(b"tactician-store ready")

    def _line(self, deadline: float) -> bytes:
        searched = 0
        while (end := self._unread.find(b"\n", searched)) < 0:
            searched = len(self._unread)
            if (now := time.monotonic()) > self._checked + POLL_SECONDS:
                self._checked = now
                if objection := self._child.objection(deadline):
                    raise self._lost(objection)
            if self._selector.select(POLL_SECONDS):
                if not (chunk := os.read(self._replies.fileno(), 1 << 16)):
                    raise self._lost(None)
                self._unread += chunk
        line = bytes(self._unread[:end])
        del self._unread[: end + 1]
        return line

    def _lost(self, why: str | None) -> CoqLostError:
        self._child.kill()
        killed = CoqMemoryError if self._child.is_over_memory else CoqLostError
        kind = CoqDiedError if why is None else killed
        otherwise = ErrorKind.OTHER
        if why is None:
            self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - 1000))
            said = self._errors.read().decode(errors="replace").strip()
            why = f"Coq stopped with status {self._child.process.returncode}. {said}".strip()
            if not self._greeted and self._child.process.returncode > 0:
                why = f"Coq did not start. Check the flags. {said}".strip()
                otherwise = ErrorKind.BAD_SETUP
        self.close()
        return kind(self._shown, None, why, info=classify_stderr(why, otherwise))

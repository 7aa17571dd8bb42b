"""The pipe from the user's Coq. `coq_plugin/editor/assistant.ml` is the other end."""

from typing import IO, Any

from tactician_store.coq import protocol
from tactician_store.errors import CoqError

_GREETING = b"call "


class Interrupted(BaseException):
    """Coq has given the last call up, and begun another. No search may take this for a failure."""


class Caller:
    """It cannot be replaced, so no request has a watchdog."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._is_interrupted, self._greeting = False, b""

    def next_call(self) -> dict[str, Any]:
        while not self._greeting.startswith(_GREETING):
            self._greeting = self._line()
        self._write(self._greeting)
        self._is_interrupted, self._greeting = False, b""
        return self._receive()

    def send(self, request: protocol.Request) -> None:
        if self._is_interrupted:
            raise Interrupted
        self._write(protocol.encode(request))

    def ask(self, request: protocol.Request, seconds: float = 0) -> Any:
        self.send(request)
        if "error" in (message := self._receive()):
            raise CoqError("Coq", None, message["error"])
        return message["reply"]

    def _receive(self) -> dict[str, Any]:
        line = self._line()
        try:
            return protocol.decode(line)
        except ValueError:  # a greeting, or a message that an interrupt has cut short
            self._is_interrupted, self._greeting = True, line
            raise Interrupted from None

    def _line(self) -> bytes:
        if not (line := self._incoming.readline()).endswith(b"\n"):
            raise EOFError
        return line

    def _write(self, line: bytes) -> None:
        self._outgoing.write(line)
        self._outgoing.flush()

"""The client's way to its server."""

import json
import os
import threading
from contextlib import suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import urlsplit

from tactician_store.environment import TOKEN_VARIABLE
from tactician_store.errors import TacticianStoreError
from tactician_store.remote import wire
from tactician_store.reporting import LOGGER

_CONNECTING_SECONDS, _ANSWERING_SECONDS = 10, 30
_INDEXING_SECONDS = 900  # for the questions before which a server may have to make its index
_SLOW = ("prepare", "open", "find", "show")


class ForgottenError(TacticianStoreError):
    """The server no longer has the memory that was asked."""


class Link:
    """Threads may share one. It keeps its connections open."""

    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url)
            if not parts.hostname or parts.username is not None or not url.isascii():
                raise ValueError
            self._address = parts.hostname, parts.port
        except ValueError:
            raise TacticianStoreError(
                "cannot read the server's address. Write it as http://HOST:PORT, and put its token "
                f"in {TOKEN_VARIABLE}."
            ) from None
        self._url, self._path = url, f"{parts.path.rstrip('/')}/api/client/{wire.VERSION}"
        self._kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        self._idle, self._lock = list[HTTPConnection](), threading.Lock()

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def ask(self, question: str, *arguments: object) -> Any:
        status, content = self._exchange(question, wire.encoded([question, *arguments]))
        with suppress(ValueError, TypeError):
            if status == 200:
                answer, warnings = wire.decoded(content)
                for warning in warnings:
                    LOGGER.warning("%s", warning)
                return answer
        raise self._refusal(status, content)

    def _exchange(self, question: str, body: bytes) -> tuple[int, bytes]:
        headers = {"Content-Type": wire.MEDIA_TYPE}
        if token := os.environ.get(TOKEN_VARIABLE, "").strip():
            headers["Authorization"] = f"Bearer {token}"
        while True:
            with self._lock:
                kept = self._idle.pop() if self._idle else None
            connection = kept or self._kind(*self._address, timeout=_CONNECTING_SECONDS)
            try:
                if connection.sock is None:
                    connection.connect()
                is_slow = question in _SLOW
                connection.sock.settimeout(_INDEXING_SECONDS if is_slow else _ANSWERING_SECONDS)
                connection.request("POST", self._path, body, headers)
                response = connection.getresponse()
                found = response.status, response.read()
            except (OSError, HTTPException, ValueError) as error:
                connection.close()
                if kept and not isinstance(error, TimeoutError):
                    continue  # servers close idle connections, and any question may be repeated
                cause = "bad token or address" if isinstance(error, ValueError) else error
                raise TacticianStoreError(
                    f"cannot reach the server at {self._url}: {cause}. Check that "
                    "`tactician-store serve` runs there, or leave out --server."
                ) from None
            with self._lock:
                self._idle.append(connection)
            return found

    def _refusal(self, status: int, content: bytes) -> TacticianStoreError:
        said = ""
        with suppress(ValueError, TypeError, KeyError):
            said = str(json.loads(content)["error"])
        if status == 401:
            said = f"the server at {self._url} wants its token. Put that in {TOKEN_VARIABLE}."
        elif status in (404, 405) or not said:
            said = (
                f"{self._url} does not answer as this release of tactician-store does (status "
                f"{status}). Check the address, and that both sides have the same release."
            )
        elif status not in (400, 410):
            said = f"the server at {self._url} refuses: {said}"
        return (ForgottenError if status == 410 else TacticianStoreError)(said)

"""Each call has a worker process to itself, so that it can be ended without harm to any other."""

import time
from contextvars import ContextVar
from typing import Any

import anyio
from anyio import to_thread
from mcp.server.mcpserver import Context
from mcp.server.mcpserver.exceptions import ToolError

from tactician_store import TacticianStoreError
from tactician_store.serve.agents.calls import Call, perform
from tactician_store.workers import Worker, receive

NOTES = ContextVar[list[str]]("notes")  # sentences that go with the answer to the current call
_MOST_AT_ONCE = 4
_MOST_IDLE = 2
_BEAT_SECONDS = 2.0


class Crew:
    """A worker that has finished stays, with its Coqs and its index."""

    def __init__(self, url: str | None) -> None:
        self._url, self._idle = url, list[Worker]()
        self._turns = anyio.Semaphore(_MOST_AT_ONCE)

    async def ask(self, context: Context, limit: float, call: Call, *arguments: Any) -> list[Any]:
        """After `limit` seconds, the results so far. If there are none, that is an error."""
        results: list[Any] = []
        with anyio.move_on_after(limit) as scope:
            async with self._turns:
                await self._perform(context, (call, arguments), results)
        if errors := [each for each in results if isinstance(each, Exception)]:
            raise ToolError(" ".join([str(errors[0]), *NOTES.get()]))
        if scope.cancelled_caught:
            late = f"The call was stopped after {limit:g} s. Ask for less, or raise `limit`."
            if not results:
                raise ToolError(late)
            NOTES.get().append(late)
        return results

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    async def _perform(self, context: Context, job: object, results: list[Any]) -> None:
        worker, is_done = self._take(), False
        try:
            worker.connection.send((perform, job))
            await _listen(worker, context, results)
            is_done = True
        except (TacticianStoreError, OSError) as error:
            results.append(error)
        finally:
            if is_done and len(self._idle) < _MOST_IDLE:
                self._idle.append(worker)
            else:
                with anyio.CancelScope(shield=True):
                    await to_thread.run_sync(worker.close)

    def _take(self) -> Worker:
        while self._idle:
            if (worker := self._idle.pop()).is_fit():
                return worker
            worker.close()
        return Worker(self._url)


async def _listen(worker: Worker, context: Context, results: list[Any]) -> None:
    """Progress is the seconds so far, since nobody knows how many a file's loading will take."""
    began, doing = time.monotonic(), "working"
    while True:
        with anyio.move_on_after(_BEAT_SECONDS) as silence:
            await anyio.wait_readable(worker.connection.fileno())
        if silence.cancelled_caught:
            await context.report_progress(time.monotonic() - began, message=doing)
            continue
        kind, value = receive(worker.connection)
        if kind == "done":
            return
        if kind == "error":
            raise value
        if kind == "progress":
            await context.report_progress(time.monotonic() - began, message=(doing := value[0]))
        elif kind == "log":
            NOTES.get().append(value[1])
        else:
            results.append(value)

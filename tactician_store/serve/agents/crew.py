"""Each job has a worker process to itself, so that it can be ended without harm to any other."""

import os
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import anyio
from anyio import to_thread
from anyio.abc import TaskGroup

from tactician_store import TacticianStoreError
from tactician_store.reporting import LOGGER
from tactician_store.runtime.workers import Worker, receive
from tactician_store.serve.agents.calls import Call, perform
from tactician_store.serve.agents.jobs import Job

_MOST_AT_ONCE = 4
_MOST_IDLE = 2


class Crew:
    """A worker that has finished stays, with its Coqs and its index."""

    def __init__(self, url: str | None, tasks: TaskGroup) -> None:
        self._url, self._tasks = url, tasks
        self._idle, self._busy = list[Worker](), list[Job]()
        self._turns = anyio.Semaphore(_MOST_AT_ONCE)

    def start(self, job: Job, call: Call, *arguments: Any) -> None:
        self._tasks.start_soon(self._run, job, (call, arguments))

    def ahead_of(self, job: Job) -> list[Job]:
        """The jobs that hold every worker, if this one is waiting for its turn."""
        is_queued = len(self._busy) == _MOST_AT_ONCE and job not in self._busy
        return list(self._busy) if is_queued and job.state == "running" else []

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    async def _run(self, job: Job, work: object) -> None:
        is_whole = False
        try:
            with job.scope:
                async with self._turns:
                    await self._perform(job, work)
                    is_whole = True
        except (TacticianStoreError, OSError) as error:
            job.hear("error", error)
        except Exception as error:  # it would end the server, and every other job
            LOGGER.exception("A job failed.")
            job.hear("error", RuntimeError(f"tactician-store has a fault: {error!r}. Report it."))
        finally:
            job.end(is_whole=is_whole)

    async def _perform(self, job: Job, work: object) -> None:
        worker, kind = self._take(), ""
        self._busy.append(job)
        job.doing = "working"
        try:
            worker.connection.send((perform, work))
            while kind not in ("done", "error"):
                await anyio.wait_readable(worker.connection.fileno())
                kind, value = receive(worker.connection)
                job.hear(kind, value)
        finally:
            self._busy.remove(job)
            if kind == "done" and len(self._idle) < _MOST_IDLE:
                self._idle.append(worker)
            else:
                with anyio.CancelScope(shield=True):
                    for message in await to_thread.run_sync(_last_messages, worker):
                        job.hear(*message)

    def _take(self) -> Worker:
        while self._idle:
            if (worker := self._idle.pop()).is_fit():
                return worker
            worker.close()
        return Worker(self._url)


def _last_messages(worker: Worker) -> list[tuple[str, Any]]:
    """Ends a worker, and gives what it sent that was not read. That may tell of a write."""
    messages = []
    with Connection(os.dup(worker.connection.fileno())) as ours, suppress(TacticianStoreError):
        worker.close()
        while ours.poll():
            messages.append(receive(ours))
    return messages

"""The work that a tool call starts. It can outlast the call, and later calls find it by name."""

import secrets
import time
from typing import Any, Literal

import anyio
from mcp.server.mcpserver import Context
from mcp.server.mcpserver.exceptions import ToolError

from tactician_store.serve.agents.writes import Event, Writes

State = Literal["done", "running", "stopped", "failed"]
_BEAT_SECONDS = 1.0
_MOST_ENDED = 100


class Job:
    """All that its worker has said so far."""

    def __init__(self, limit: float, *, is_list: bool = True, write: bool = False) -> None:
        # A counter would give a restarted server's job the name that an agent has for an old one.
        self.name = secrets.token_hex(4)
        self.limit, self.is_list = limit, is_list
        self.state: State = "running"
        self.doing = "starting"
        self.results: list[Any] = []
        self.warnings: list[str] = []
        self.error: str | None = None
        self.writes = Writes() if write else None
        self.scope = anyio.CancelScope(deadline=anyio.current_time() + limit)
        self.is_called_off = False
        self._began, self._ended = time.monotonic(), anyio.Event()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def hear(self, kind: str, value: Any) -> None:
        """Take in one of a worker's messages."""
        if kind == "progress":
            self.doing = value[0]
        elif kind == "log":
            self.warnings.append(value[1])
        elif isinstance(value, Exception):
            self.error = self.error or str(value)
        elif self.writes and isinstance(value, Event):
            self.writes.add(value)
        elif kind == "result":
            self.results.append(value)

    def call_off(self) -> None:
        if not self.scope.cancel_called:
            self.is_called_off = True
            self.scope.cancel()

    def end(self, *, is_whole: bool) -> None:
        if self.writes:
            self.writes.settle()
        self.state = "failed" if self.error is not None else "done" if is_whole else "stopped"
        self._ended.set()

    async def wait(self, context: Context, seconds: float | None) -> None:
        """Progress is the seconds so far, since nobody knows how many a file's loading takes."""
        with anyio.move_on_after(seconds):
            while True:
                with anyio.move_on_after(_BEAT_SECONDS):
                    await self._ended.wait()
                    return
                await context.report_progress(self.seconds, message=self.doing)


class Jobs:
    """Those that are running, and the latest that have ended."""

    def __init__(self) -> None:
        self._by_name: dict[str, Job] = {}

    def keep(self, job: Job) -> None:
        self._by_name.pop(job.name, None)
        self._by_name[job.name] = job
        ended = [name for name, each in self._by_name.items() if each.state != "running"]
        for name in ended[:-_MOST_ENDED]:
            del self._by_name[name]

    def named(self, name: str) -> Job:
        if name not in self._by_name:
            raise ToolError(
                f"There is no job {name!r}. Give the `job` of an earlier answer. This server keeps "
                f"the last {_MOST_ENDED} that have ended, and none from before it was started. "
                "If yours is gone, make the first call again."
            )
        return self._by_name[name]

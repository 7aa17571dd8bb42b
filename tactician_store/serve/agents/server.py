"""The server, and its instructions to the agent."""

import os
import sys
from contextlib import closing
from typing import Any

import anyio
from mcp.server import MCPServer
from mcp.server.mcpserver.exceptions import ToolError, UnexpectedToolError
from mcp.types import CallToolResult, InputRequiredResult, ToolAnnotations

from tactician_store import TacticianStoreError, __version__
from tactician_store.reporting import LOGGER
from tactician_store.serve.agents import guide
from tactician_store.serve.agents.answers import refusal
from tactician_store.serve.agents.crew import Crew
from tactician_store.serve.agents.tools import SAFE_WAIT, Tools
from tactician_store.store import URL_VARIABLE, describe

# MCP clients give a server only a few of the user's variables.
_NOT_CHOSEN = (
    f"No --db or {URL_VARIABLE} reached this server. If another store is meant, "
    "name it in the `args` or `env` of the MCP client's configuration."
)
_GUIDE = "How to prove a lemma with these tools: sketch it, and have the holes filled."
_USAGE = (
    "To prove a lemma, try `prove`. If that fails, write its inductions, case splits and asserts "
    "with `admit` for the rest, and call `fill`. End with `verify`. The prompt `guide` says more. "
    "Pass `wait`: {wait:g} in every call. Any call can take minutes, above all the first on a "
    "file, and many clients give up after 60 s. With `wait` the answer comes in time. If its "
    "`state` is `running`, the work goes on: call `resume` with its `job` until that changes. "
    "Read the `notes` of every answer. With `write`, only `written` says that a file has changed; "
    "`proved` does not. A call also takes `limit`, the seconds after which its work is stopped, "
    "and `full`, without which a long answer is shortened."
)


class _Server(MCPServer[None]):
    """Says which store it uses. If nobody chose that store, so does every answer."""

    def __init__(self, url: str | None, wait: float) -> None:
        try:
            notice = f"tactician-store is using {describe(url)}."
        except TacticianStoreError as error:  # each call fails likewise, where the agent sees it
            notice = f"tactician-store has no store: {error}"
        if not url:
            notice = f"{notice} {_NOT_CHOSEN}"
        self.reminders = [] if url else [notice]
        super().__init__(
            "tactician-store",
            instructions=f"{notice} {_USAGE.format(wait=wait)}",
            version=__version__,
            log_level="WARNING",
        )

    async def call_tool(
        self, name: str, arguments: dict[str, Any], *more: Any, **details: Any
    ) -> CallToolResult | InputRequiredResult:
        try:
            return await super().call_tool(name, arguments, *more, **details)
        except ToolError as error:
            if isinstance(error, UnexpectedToolError):
                LOGGER.exception("The tool %s failed.", name)
            return refusal(str(error), self.reminders)


def serve(url: str | None, *, may_write: bool, wait: float | None = None) -> None:
    """Until standard input closes. `wait` is that of the calls that give none."""
    anyio.run(_serve, url or os.environ.get(URL_VARIABLE) or None, may_write, wait)


async def _serve(url: str | None, may_write: bool, wait: float | None) -> None:
    server = _Server(url, SAFE_WAIT if wait is None else wait)
    print(server.instructions, file=sys.stderr)  # which clients keep as the server's log
    tasks = anyio.create_task_group()
    with closing(Crew(url, tasks)) as crew:
        tools = Tools(crew, server.reminders, may_write=may_write, wait=wait)
        for tool in (
            tools.goal,
            tools.run,
            tools.query,
            tools.check,
            tools.verify,
            tools.suggest,
            tools.similar_proofs,
            tools.find,
            tools.show,
            tools.resume,
        ):
            server.add_tool(tool, annotations=ToolAnnotations(read_only_hint=True))
        for search in (tools.fill, tools.prove, tools.repair):
            server.add_tool(search, annotations=ToolAnnotations(read_only_hint=not may_write))
        server.prompt("guide", description=_GUIDE)(guide)
        async with tasks:
            await server.run_stdio_async()
            tasks.cancel_scope.cancel()

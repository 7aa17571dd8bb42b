"""The server, and what it adds to every answer."""

import os
import sys
from contextlib import closing
from importlib.metadata import version
from typing import Any

from mcp.server import MCPServer
from mcp.server.mcpserver.exceptions import ToolError
from mcp.types import CallToolResult, InputRequiredResult, TextContent, ToolAnnotations

from tactician_store import TacticianStoreError
from tactician_store.serve.agents.brevity import compact, shortened
from tactician_store.serve.agents.crew import NOTES, Crew
from tactician_store.serve.agents.tools import Tools
from tactician_store.store import URL_VARIABLE, describe

# MCP clients give a server only a few of the user's variables.
_NOT_CHOSEN = (
    f"No --db or {URL_VARIABLE} reached this server. If another store is meant, "
    "name it in the `args` or `env` of the MCP client's configuration."
)
_USAGE = (
    "Every tool takes `limit`, the seconds after which the call is stopped, and `full`, "
    "without which a long answer is shortened."
)
_SHORTENED = (
    "The answer was shortened: lists are cut, … marks a gap in a text, and a step or a source "
    "may lack hypotheses. Ask with `full` for all of it."
)
_ROOM = 6400  # characters of JSON, which with the notes stay under 8,000
_LONGEST_NOTES = 800
_LONGEST_ERROR = 4000


class _Server(MCPServer[None]):
    """Says which store it uses. If nobody chose that store, so does every answer."""

    def __init__(self, url: str | None) -> None:
        try:
            notice = f"tactician-store is using {describe(url)}."
        except TacticianStoreError as error:  # each call fails likewise, where the agent sees it
            notice = f"tactician-store has no store: {error}"
        self._reminder = None if url else f"{notice} {_NOT_CHOSEN}"
        super().__init__(
            "tactician-store",
            instructions=f"{self._reminder or notice} {_USAGE}",
            version=version("tactician-store"),
            log_level="WARNING",
        )

    async def call_tool(
        self, name: str, arguments: dict[str, Any], *more: Any, **details: Any
    ) -> CallToolResult | InputRequiredResult:
        NOTES.set(notes := list[str]())
        try:
            result = await super().call_tool(name, arguments, *more, **details)
        except ToolError as error:
            said = _cut(str(error), _LONGEST_ERROR)
            error.args = ("\n".join(filter(None, (said, self._reminder))),)
            raise
        if isinstance(result, CallToolResult):
            whole = result.structured_content
            answer = result.structured_content = (
                whole if arguments.get("full") else shortened(whole, _ROOM)
            )
            texts = [compact(each) for each in answer.get("result", [answer])] or ["[]"]
            texts.append(_cut("\n".join(reversed(dict.fromkeys(notes))), _LONGEST_NOTES))
            texts += [_SHORTENED * (answer != whole), self._reminder or ""]
            result.content = [TextContent(type="text", text=text) for text in texts if text]
        return result


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]} …"


def serve(url: str | None, *, may_write: bool) -> None:
    """Until standard input closes."""
    url = url or os.environ.get(URL_VARIABLE) or None
    server = _Server(url)
    print(server.instructions, file=sys.stderr)  # which clients keep as the server's log
    with closing(Crew(url)) as crew:
        tools = Tools(crew, may_write=may_write)
        for tool in (
            tools.goal,
            tools.run,
            tools.suggest,
            tools.similar_proofs,
            tools.find,
            tools.show,
        ):
            server.add_tool(tool, annotations=ToolAnnotations(read_only_hint=True))
        for search in (tools.prove, tools.repair):
            server.add_tool(search, annotations=ToolAnnotations(read_only_hint=not may_write))
        server.run("stdio")

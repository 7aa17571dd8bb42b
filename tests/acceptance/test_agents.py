"""The MCP server, through the official client."""

import asyncio
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mcp import Client, StdioServerParameters


def test_an_agent_gets_suggestions_similar_proofs_and_proofs(awkward):
    server = StdioServerParameters(
        command=str(Path(sys.executable).with_name("tactician-store")),
        args=["mcp", "--db", awkward.url],
        env=dict(os.environ),
        cwd=awkward.root,
    )
    place = {"file": "theories/Holes.v", "line": 17}
    calls = (
        ("suggest", place),
        ("suggest", {"goal": "forall ,"}),
        ("similar_proofs", {"goal": "forall b : bool, b = b", "k": 2}),
        ("prove", place | {"timeout": 60}),
    )

    async def converse():
        async with Client(server) as client:
            tools = (await client.list_tools()).tools
            return tools, [await client.call_tool(*call) for call in calls]

    with ThreadPoolExecutor() as pool:  # a browser test may have a loop running in this thread
        tools, (tactics, refusal, alike, proved) = pool.submit(asyncio.run, converse()).result()
    assert {tool.name for tool in tools} == {"suggest", "similar_proofs", "prove"}
    assert all(each["sources"] for each in tactics.structured_content["result"])
    assert any(each["goals"] for each in tactics.structured_content["result"])
    assert refusal.is_error and "Give one Coq term" in refusal.content[0].text
    first, _ = alike.structured_content["result"]
    assert (first["file"], first["steps"][0]["tactic"]) == ("theories/Control.v", "intro b")
    assert [(o["name"], o["status"]) for o in proved.structured_content["result"]] == [
        ("swap", "proved")
    ]

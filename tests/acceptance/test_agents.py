"""The MCP server, through the official client."""

import asyncio
import json
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mcp import Client, StdioServerParameters, stdio_client

from installed_coq import COQ
from patience import GUIDED_ONLY
from tactician_store.home import HOME_VARIABLE


def converse(calls, cwd, url=None):
    """Starts the server as the docs configure it, and as a client does: with few variables."""
    docs = (Path(__file__).parents[2] / "docs/web.md").read_text()
    text = re.findall(r"```json\n(.*?)```", docs, re.DOTALL)[bool(url)]
    settings = json.loads(re.sub(r'postgresql://[^"]*', url or "", text))
    server = StdioServerParameters(**settings["mcpServers"]["tactician-store"], cwd=cwd)
    server.command = str(Path(sys.executable).with_name(server.command))
    server.env = (server.env or {}) | {HOME_VARIABLE: os.environ[HOME_VARIABLE]}
    server.env["COQBIN"] = str(COQ.bin)

    async def session():
        async with Client(stdio_client(server)) as client:
            tools = (await client.list_tools()).tools
            return client.instructions, tools, [await client.call_tool(*call) for call in calls]

    with ThreadPoolExecutor() as pool:  # a browser test may have a loop running in this thread
        return pool.submit(asyncio.run, session()).result()


def test_an_agent_gets_suggestions_similar_proofs_and_proofs(awkward):
    place = {"file": "theories/Holes.v", "line": 17}
    calls = (
        ("suggest", place),
        ("suggest", {"goal": "forall ,"}),
        ("similar_proofs", {"goal": "forall b : bool, b = b", "k": 2}),
        ("prove", place | {"timeout": GUIDED_ONLY}),
    )
    instructions, tools, (tactics, refusal, alike, proved) = converse(
        calls, awkward.root, awkward.url
    )
    assert f"using the store {awkward.url.rpartition('/')[2]} at " in instructions
    assert {tool.name for tool in tools} == {"suggest", "similar_proofs", "prove"}
    assert all(each["sources"] for each in tactics.structured_content["result"])
    assert any(each["goals"] for each in tactics.structured_content["result"])
    assert refusal.is_error and "Give one Coq term" in refusal.content[0].text
    first, _ = alike.structured_content["result"]
    assert (first["file"], first["steps"][0]["tactic"]) == ("theories/Control.v", "intro b")
    assert [(o["name"], o["status"]) for o in proved.structured_content["result"]] == [
        ("swap", "proved")
    ]


def test_an_agent_is_told_if_the_client_dropped_the_url(awkward, store_home, monkeypatch):
    monkeypatch.setenv("TACTICIAN_STORE_URL", awkward.url)
    calls = (("suggest", {}), ("prove", {"file": "theories/Steps.v"}))
    instructions, _, (refusal, answer) = converse(calls, awkward.root)
    assert (refusal.is_error, answer.is_error) == (True, False)
    for said in (instructions, refusal.content[-1].text, answer.content[-1].text):
        assert f"using the embedded store in {store_home}" in said
        assert "No --db or TACTICIAN_STORE_URL reached this server" in said

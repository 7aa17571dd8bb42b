"""The MCP server, through the official client."""

import asyncio
import json
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
from mcp import Client, StdioServerParameters, stdio_client

from installed_coq import COQ
from patience import GUIDED_ONLY
from tactician_store.home import HOME_VARIABLE


def converse(calls, cwd, url=None):
    async def talk(client):
        tools = (await client.list_tools()).tools
        return client.instructions, tools, [await client.call_tool(*call) for call in calls]

    return with_client(talk, cwd, url)


def with_client(talk, cwd, url, *flags):
    """Starts the server as the docs configure it, and as a client does: with few variables."""
    docs = (Path(__file__).parents[2] / "docs/agents.md").read_text()
    text = re.findall(r"```json\n(.*?)```", docs, re.DOTALL)[bool(url)]
    settings = json.loads(re.sub(r'postgresql://[^"]*', url or "", text))
    server = StdioServerParameters(**settings["mcpServers"]["tactician-store"], cwd=cwd)
    server.command = str(Path(sys.executable).with_name(server.command))
    server.env = (server.env or {}) | {HOME_VARIABLE: os.environ[HOME_VARIABLE]}
    server.env["COQBIN"] = str(COQ.bin)
    server.args += flags

    async def session():
        async with Client(stdio_client(server)) as client:
            return await talk(client)

    with ThreadPoolExecutor() as pool:  # a browser test may have a loop running in this thread
        return pool.submit(asyncio.run, session()).result()


def test_an_agent_gets_suggestions_similar_proofs_and_proofs(awkward):
    place = {"file": "theories/Holes.v", "line": 17}
    calls = (
        ("suggest", place),
        ("suggest", {"goal": "forall ,"}),
        ("similar_proofs", {"goal": "forall b : bool, b = b", "k": 2}),
        ("prove", place | {"timeout": GUIDED_ONLY}),
        ("prove", place | {"write": True}),
    )
    instructions, tools, (tactics, refusal, alike, proved, unwritten) = converse(
        calls, awkward.root, awkward.url
    )
    assert f"using the store {awkward.url.rpartition('/')[2]} at " in instructions
    assert {tool.name for tool in tools} == {
        *("goal", "run", "suggest", "similar_proofs", "prove", "repair", "find", "show")
    }
    assert unwritten.is_error and "--allow-write" in unwritten.content[0].text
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


WORK = """Lemma stored n : n + 0 = n. Proof. induction n; simpl; congruence. Qed.
Lemma both n : n * 1 = n /\\ n + 0 = n.
Proof.
  split.
Admitted.
"""
ENDLESS = "do 9999 (do 9999 (do 9999 idtac))."


def test_an_agent_runs_its_own_first_steps_and_has_the_rest_proved(store, db_url, write_project):
    store.ingest(root := write_project(A=WORK))
    place, steps = {"file": "A.v", "line": 5}, "- induction n as [|k IHk]"

    async def talk(client):
        async def call(tool, **arguments):
            answer = await client.call_tool(tool, arguments)
            assert not answer.is_error, answer.content
            return answer.structured_content.get("result", answer.structured_content)

        assert [x["goal"] for x in (await call("goal", **place))["goals"]] == [
            "n * 1 = n",
            "n + 0 = n",
        ]
        left = await call("run", **place, script=steps)
        assert (left["goals"][1]["hypotheses"][-1], left["unfocused"]) == ("IHk : k * 1 = k", 1)
        failed = await call("run", **place, script=f"{steps}. exact IHk. auto.")
        assert (failed["failed"], failed["goals"]) == ("exact IHk.", left["goals"])
        assert "IHk" in failed["error"]
        command = await call("run", **place, script='Redirect "out" Print nat.')
        assert "only tactics" in command["error"]
        assert (await call("run", **place, script="all: induction n; simpl; auto. Qed."))[
            "finished"
        ]
        assert not (await call("run", **place, script="all: admit."))["finished"]
        (wrong,) = await call("prove", **place, script="exact I.")
        assert (wrong["status"], len(wrong["goals"])) == ("error", 2)
        (found,) = await call("find", about=["add"])
        assert "congruence" in (await call("show", name=found["name"]))[0]["proof"]
        assert (root / "A.v").read_text() == WORK
        (outcome,) = await call("prove", **place, script=steps, timeout=GUIDED_ONLY, write=True)
        assert outcome["proof"].startswith(f"\n  split.\n  {steps}.\n")
        written = (root / "A.v").read_text()
        assert written.endswith(f"{outcome['proof']}Qed.\n")
        (root / "A.v").write_text(written.replace("congruence", "congruense", 1))
        (mended,) = await call("repair", file="A.v", write=True)
        assert mended["name"] == "stored"

    with_client(talk, root, db_url, "--allow-write")
    assert store.ingest(root).proofs == 2


def test_a_call_that_is_stopped_or_cancelled_disturbs_no_other(awkward, write_project):
    root, reports = write_project(A=WORK), []
    slow = {"file": "A.v", "line": 5, "script": ENDLESS, "timeout": 600}

    def coqs():
        running = psutil.Process().children(recursive=True)
        return [x for x in running if x.status() != "zombie" and str(root) in " ".join(x.cmdline())]

    async def talk(client):
        async def note(*report):
            reports.append(report)

        endless = asyncio.create_task(client.call_tool("run", slow, progress_callback=note))
        while not (reports and coqs()):
            await asyncio.sleep(0.1)
        (busy,) = coqs()
        late = await client.call_tool("run", slow | {"timeout": 0.1})
        assert "in time" in late.structured_content["error"] and not endless.done()
        endless.cancel()
        await asyncio.to_thread(busy.wait, 60)
        stopped = await client.call_tool("run", slow | {"limit": 0.5})
        assert stopped.is_error and "stopped after 0.5 s" in stopped.content[0].text

    with_client(talk, root, awkward.url)


def test_a_default_answer_is_short_and_a_full_one_is_whole(store, db_url, write_project):
    facts = " ".join(f"(H{n} : {' + '.join(['n'] * 30)} = {n})" for n in range(60))
    proof = "pose proof I. " * 50
    store.ingest(root := write_project(A=f"Lemma big n {facts} : True.\n{proof}exact I. Qed."))
    place = {"file": "A.v", "line": 2}
    calls = [("similar_proofs", {"goal": "True"}), ("goal", place), ("suggest", place)]
    calls += [("show", {"name": "big"}), ("goal", place | {"full": True})]
    *brief, whole = converse(calls, root, db_url)[2]
    for answer in brief:
        assert not answer.is_error and answer.structured_content.get("result", True)
        assert sum(len(each.text) for each in answer.content) < 8000
        assert len(json.dumps(answer.structured_content)) < 8000
    assert "shortened" in brief[0].content[-1].text
    assert proof in brief[3].structured_content["result"][0]["proof"]
    assert len(whole.structured_content["goals"][0]["hypotheses"]) == 61

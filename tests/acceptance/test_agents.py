"""The MCP server, through the official client."""

import asyncio
import json
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
from jsonschema import validate
from mcp import Client, StdioServerParameters, stdio_client

from installed_coq import COQ
from patience import GUIDED_ONLY
from processes import survivors
from tactician_store.runtime.home import HOME_VARIABLE


def converse(calls, cwd, url=None):
    async def talk(client):
        tools = (await client.list_tools()).tools
        return client.instructions, tools, [await client.call_tool(*call) for call in calls]

    return with_client(talk, cwd, url)


def with_client(talk, cwd, url, *flags):
    """Starts the server as the docs configure it, and as a client does: with few variables."""
    docs = (Path(__file__).parents[2] / "docs/use/agents.md").read_text()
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
        *("goal", "run", "suggest", "similar_proofs", "prove", "repair", "find", "show"),
        *("query", "check", "fill", "verify", "resume"),
    }
    assert unwritten.is_error and "--allow-write" in unwritten.content[0].text
    assert all(each["sources"] for each in tactics.structured_content["result"])
    assert any(each["goals"] for each in tactics.structured_content["result"])
    assert refusal.is_error and "Give one Coq term" in refusal.content[0].text
    first, *_ = alike.structured_content["result"]
    assert first["lemma"] == "shared_tail" and first["source"].endswith("[]]; auto. Qed.")
    assert [(o["name"], o["status"]) for o in proved.structured_content["result"]] == [
        ("swap", "proved")
    ]


def test_an_agent_is_told_if_the_client_dropped_the_url(awkward, store_home, monkeypatch):
    monkeypatch.setenv("TACTICIAN_STORE_URL", awkward.url)
    calls = (("suggest", {}), ("prove", {"file": "theories/Steps.v"}))
    instructions, _, (refusal, answer) = converse(calls, awkward.root)
    assert (refusal.is_error, answer.is_error) == (True, False)
    notes = [each.structured_content["notes"][-1] for each in (refusal, answer)]
    assert "No lemma there is Admitted." in answer.structured_content["notes"]
    for said in (instructions, refusal.content[-1].text, answer.content[-1].text, *notes):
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


def test_an_agent_follows_the_guide_in_a_project_that_was_never_ingested(db_url, write_project):
    root, place = write_project(A=WORK), {"file": "A.v", "line": 2}

    async def talk(client):
        async def call(tool, **arguments):
            answer = await client.call_tool(tool, arguments)
            assert not answer.is_error, answer.content
            return answer.structured_content.get("result", answer.structured_content)

        (guide,) = (await client.get_prompt("guide")).messages
        named = set(re.findall(r"`([a-z_]+)`", guide.content.text))
        assert {tool.name for tool in (await client.list_tools()).tools} - named == {"suggest"}
        (left,) = await call("check", file="A.v")
        assert (left["lemma"], len(left["goals"])) == ("both", 2)
        assert "n + 0 = n" in (await call("query", **place, command="Check stored"))["output"][0]
        assert [x["name"] for x in await call("find", pattern="|- _ + 0 = _")] == ["stored"]
        assert "congruence" in (await call("show", name="stored"))[0]["proof"]
        assert "stored" in (await call("run", **place, script="rewrite storde."))["advice"]
        assert [x["goal"] for x in (await call("run", **place, script="split."))["prospects"]]
        wrong = await call("fill", **place, script="assert (n = 0) by admit. admit.")
        assert (wrong["finished"], wrong["filled"]) == (False, 1)
        assert wrong["holes"][0]["counterexample"]["n"] != "0"
        assert not (await call("verify", file="A.v", name="both"))["accepted"]
        done = await call("fill", **place, script="split. - admit. - admit.", write=True)
        assert done["finished"] and done["written"][0]["lemmas"] == ["both"]
        verdict = await call("verify", file="A.v", name="both")
        assert (verdict["accepted"], verdict["assumptions"]) == (True, [])

    with_client(talk, root, db_url, "--allow-write")


def test_a_call_that_is_stopped_or_cancelled_disturbs_no_other(awkward, write_project):
    root, reports = write_project(A=WORK), []
    slow = {"file": "A.v", "line": 5, "script": ENDLESS, "timeout": 600}

    def coqs():
        found = []
        for each in psutil.Process().children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                if each.status() != "zombie" and str(root) in " ".join(each.cmdline()):
                    found.append(each)
        return found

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
    assert brief[0].structured_content["shortened"] and "shortened" not in whole.structured_content
    assert proof in brief[3].structured_content["result"][0]["proof"]
    assert len(whole.structured_content["goals"][0]["hypotheses"]) == 61


class Agent:
    """Sees only the structured answers, and holds even a failed one to its tool's schema."""

    def __init__(self, client):
        self.client = client

    async def call(self, tool, **arguments):
        seen = (await self.client.call_tool(tool, arguments)).structured_content
        (listed,) = (x for x in (await self.client.list_tools()).tools if x.name == tool)
        validate(seen, listed.output_schema)
        return seen

    async def follow(self, seen, until=lambda seen: seen["state"] != "running"):
        while not until(seen):
            assert seen["state"] == "running", seen
            seen = await self.call("resume", job=seen["job"], wait=0.2)
        return seen


def with_agent(talk, *settings):
    return with_client(lambda client: talk(Agent(client)), *settings)


def test_every_tool_answers_at_once_if_asked_and_its_work_goes_on(store, db_url, write_project):
    store.ingest(root := write_project(A=WORK))
    place = {"file": "A.v", "line": 5}
    calls = {
        "goal": place,
        "run": place | {"script": "- auto."},
        "suggest": {"goal": "forall n, n + 0 = n"},
        "similar_proofs": {"goal": "forall n, n + 0 = n"},
        "find": {"text": "stored"},
        "show": {"name": "stored"},
        "repair": {"file": "A.v"},
        "prove": place | {"timeout": GUIDED_ONLY, "write": True},
    }

    async def talk(agent):
        assert "Pass `wait`: 45 in every call" in agent.client.instructions
        for tool, arguments in calls.items():
            first = await agent.call(tool, **arguments, wait=0)
            assert first["state"] == "running" and "goals" not in first
            assert f'`resume` with job "{first["job"]}"' in first["notes"][0]
            last = await agent.follow(first)
            assert last == await agent.call("resume", job=first["job"])
            if tool != "prove":
                assert last == await agent.call(tool, **arguments)
        return last

    last = with_agent(talk, root, db_url, "--allow-write")
    assert (last["state"], last["unwritten"]) == ("done", [])
    assert last["written"] == [{"file": "A.v", "lemmas": ["both"], "unfinished": []}]
    assert "Wrote both in A.v." in last["notes"]
    assert (root / "A.v").read_text().endswith(f"{last['result'][0]['proof']}Qed.\n")


EASY = "Lemma easy : True.\nProof.\nAdmitted.\n"


def test_a_proof_that_is_found_and_not_written_says_so(awkward, write_project):
    root = write_project(A=EASY, B=f"Require Import Demo.A. Goal True. {ENDLESS} Admitted.")

    async def talk(agent):
        first = await agent.call("prove", file=".", write=True, timeout=600, wait=0)
        during = await agent.follow(first, until=lambda seen: seen["result"])
        stopped = await agent.follow(await agent.call("resume", job=first["job"], stop=True))
        (root / "A.v").chmod(0o444)
        return during, stopped, await agent.call("prove", file="A.v", write=True)

    answers = with_agent(talk, root, awkward.url, "--allow-write")
    assert (root / "A.v").read_text() == EASY
    assert [each["state"] for each in answers] == ["running", "stopped", "failed"]
    for seen, why in zip(answers, ("not written yet", "was stopped", "failed"), strict=True):
        assert (seen["result"][0]["status"], seen["written"]) == ("proved", [])
        assert "No file has been changed." in seen["notes"]
        (unwritten,) = seen["unwritten"]
        assert unwritten["message"].startswith("easy: ") and why in unwritten["message"]
    assert "read-only" in answers[2]["notes"][0]


def test_a_server_can_wait_for_its_callers_and_names_what_holds_a_job_up(awkward, write_project):
    slow = {"file": "A.v", "line": 5, "script": ENDLESS, "timeout": 600}

    async def talk(agent):
        busy = [(await agent.call("run", **slow))["job"] for _ in range(4)]
        queued = await agent.call("find", text="swap")
        queued = await agent.call("resume", job=queued["job"])
        assert all(name in queued["notes"][0] for name in busy)
        await agent.call("resume", job=busy[0], stop=True)
        assert (await agent.follow(queued))["state"] == "done"
        return psutil.Process().children(recursive=True)

    root = write_project(A=WORK)
    assert survivors(with_agent(talk, root, awkward.url, "--wait", "0"), 60) == []


def test_a_refusal_is_in_the_structured_answer_too(awkward):
    calls = [
        ("resume", {"job": "gone"}, "There is no job 'gone'"),
        ("goal", {"file": "Missing.v", "line": 1}, "Missing.v"),
        ("goal", {"file": "A.v"}, "line"),
        ("find", {"text": "x", "wait": -1}, "wait"),
        ("find", {"text": "x", "limit": 0}, "stopped after 0 s"),
        ("repair", {"file": ".", "write": True}, "--allow-write"),
    ]

    async def talk(agent):
        for tool, arguments, cause in calls:
            seen = await agent.call(tool, **arguments)
            assert seen["state"] in ("failed", "stopped") and cause in seen["notes"][0]

    with_agent(talk, awkward.root, awkward.url)


def test_the_rest_of_a_shortened_list_can_be_had(store, db_url, write_project):
    lemmas = (f"Lemma fact{n} : {n} = {n}. Proof. reflexivity. Qed." for n in range(100))
    store.ingest(root := write_project(A="\n".join(lemmas)))

    async def talk(agent):
        seen = await agent.call("find", text="fact", k=100)
        job, found = seen["job"], seen["result"]
        assert seen["shortened"] and 0 < seen["left_out"] == 100 - len(found)
        while seen.get("left_out"):
            assert f"`skip` {len(found)}." in seen["notes"][-1]
            seen = await agent.call("resume", job=job, skip=len(found))
            found += seen["result"]
        return found, (await agent.call("resume", job=job, full=True))["result"]

    paged, whole = with_agent(talk, root, db_url)
    assert paged == whole and len(whole) == 100

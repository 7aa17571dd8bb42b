"""What an agent is told at moments that a real call cannot be stopped at on purpose."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields

import anyio
import pytest

from tactician_store import Failure, OpenGoals, Outcome, Patch
from tactician_store.serve.agents.answers import Report, answer
from tactician_store.serve.agents.jobs import Job
from tactician_store.serve.agents.writes import Written, write


def told(results, *, is_whole, warnings=()):
    """The answer of a job with `write` whose worker sent these results."""

    async def run():
        job = Job(5, write=True)
        for each in results:
            job.hear("result", each)
        job.warnings += warnings
        job.end(is_whole=is_whole)
        return answer(job, [], full=False)

    with ThreadPoolExecutor() as pool:  # a browser test may have a loop running in this thread
        return pool.submit(anyio.run, run).result()


def proved(name, line=1):
    return Outcome("A.v", line, name, "proved", "auto.")


def test_a_limit_that_comes_before_the_write():
    result = told([proved("a")], is_whole=False)
    seen = result.structured_content
    assert (seen["state"], seen["written"], result.is_error) == ("stopped", [], False)
    assert seen["unwritten"] == [
        {"file": "A.v", "line": 1, "message": "a: the call was stopped before this was written"}
    ]
    assert "stopped after 5 s" in seen["notes"][0]
    assert set(seen["notes"]) <= {each.text for each in result.content}


@pytest.mark.parametrize("is_replaced", [False, True])
def test_a_worker_that_is_stopped_as_it_writes(tmp_path, is_replaced):
    (path := tmp_path / "A.v").write_bytes(b"old")
    events = write([Patch("A.v", path, ("a",), (), b"old", b"new", ((),))])
    announced = next(events)
    if is_replaced:
        next(events)
    seen = told([proved("a"), announced], is_whole=False).structured_content
    assert (path.read_bytes() == b"new") == is_replaced
    assert (len(seen["written"]), len(seen["unwritten"])) == ((1, 0) if is_replaced else (0, 1))


def test_a_refused_proof_is_told_from_a_written_one_of_the_same_name(tmp_path):
    (path := tmp_path / "A.v").write_bytes(b"old")
    patch = Patch("A.v", path, ("a",), (Failure("A.v", 9, "a: no"),), b"old", b"new", ((),))
    seen = told([proved("a"), proved("a", 9), *write([patch])], is_whole=True).structured_content
    assert seen["unwritten"] == [{"file": "A.v", "line": 9, "message": "a: no"}]
    assert seen["notes"] == ["Wrote a in A.v.", "1 found proof is not written."]


def test_a_long_report_is_cut_and_keeps_its_counts():
    names = [f"lemma_{n}" for n in range(500)]
    results = [*map(proved, names, range(500)), Written("A.v", tuple(names[:300]), ())]
    result = told(results, is_whole=False, warnings=[f"{n} {'x' * 900}" for n in range(50)])
    seen = result.structured_content
    assert seen["notes"][1:3] == ["Wrote 300 proofs in A.v.", "200 found proofs are not written."]
    assert seen["shortened"] and seen["left_out"] == 500 - len(seen["result"])
    assert seen["written"] and seen["unwritten"] and seen["notes"][3].startswith("49 x")
    assert len(json.dumps(seen)) < 8000 and sum(len(x.text) for x in result.content) < 8000


def test_goals_and_the_report_beside_them_share_no_key():
    assert {each.name for each in fields(OpenGoals)}.isdisjoint(Report.model_fields)

"""What goes into the store comes out unchanged, whoever else is writing."""

import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Barrier, Event

import psycopg
import pytest

from tactician_store.errors import TacticianStoreError
from tactician_store.records import (
    SCHEMES,
    FileVersion,
    LeftOut,
    Proof,
    ProofState,
    Recording,
    Step,
    Tactic,
    Term,
    content_id,
)
from tactician_store.results import ProjectStatus
from tactician_store.store import ProofSummary, StoredFile

PIECES = [*"ab '\"\\\n\t{},%∀é𝔹\0\uffff\udce9", "NULL", "0041"]
NAMES = ["H", "x'", "NULL", "α", "Nat.add", "_"]


def awkward_text(rng):
    return "".join(rng.choices(PIECES, k=rng.choice([0, 3, 20, 20, 3000])))


# Content depends on its number alone, so recordings made from different seeds overlap.
def term(number):
    rng = random.Random(number)
    features = tuple(rng.randbytes(4 * rng.randrange(30)) for _ in SCHEMES)
    return Term(content_id("term", str(number)), awkward_text(rng), features)


def tactic(number):
    rng = random.Random(number)
    globals = tuple((name, f"Top.{name}") for name in rng.sample(NAMES, rng.randrange(3)))
    locals = tuple(rng.sample(NAMES, rng.randrange(3)))
    return Tactic(content_id("tactic", str(number)), awkward_text(rng), globals, locals)


def add_step(recording, number, line=1, parent=-1):
    rng = random.Random(number)
    goal, *hypotheses = terms = [term(rng.randrange(500)) for _ in range(rng.randint(1, 4))]
    state = ProofState(
        content_id("state", str(number)),
        tuple(rng.sample(NAMES, len(hypotheses))),
        tuple(hypothesis.id for hypothesis in hypotheses),
        goal.id,
    )
    used = tactic(number % 70)
    recording.terms |= {each.id: each for each in terms}
    recording.states[state.id] = state
    recording.tactics[used.id] = used
    recording.signatures[state.id] = rng.randbytes(512)
    return Step(state.id, used.id, line, parent)


def random_recording(seed, proofs):
    rng = random.Random(seed)
    recording = Recording()
    for i in range(proofs):
        steps = tuple(
            add_step(recording, rng.randrange(400), rng.randrange(9999), rng.randrange(-1, j))
            for j in range(rng.randrange(12))
        )
        path, ending = rng.choice(["", "M.N"]), rng.choice(["Qed", "Defined"])
        goals = [recording.states[step.state].goal for step in steps]
        trees = {id: f"v0 x{(id + i) % 3}\n ".encode() for id in goals[1:]}
        proof = Proof(rng.choice(NAMES), path, 900 - i, ending, steps, trees=trees)
        recording.proofs.append(proof)
        if rng.random() < 0.3:
            recording.left_out.append(LeftOut(rng.choice(NAMES), 900 - i, "admitted"))
    return recording


def version(id, *requires):
    return FileVersion(id, f"Lib.{id.upper()}", "hash", "8.16.1", ("-noinit",), requires)


def add_file(database, id, *lengths, left_out=(), requires=()):
    recording = Recording(left_out=[LeftOut("l", 1, reason) for reason in left_out])
    for i, length in enumerate(lengths):
        steps = tuple(add_step(recording, j) for j in range(length))
        recording.proofs.append(Proof(f"p{i}", "M", 10 - i, "Qed", steps, trees={}))
    database.add_version(version(id, *requires), recording)


def count(db_url, table):
    with psycopg.connect(db_url) as connection:
        return connection.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


def test_recordings_round_trip_and_share_their_content(database, db_url):
    recordings = {f"v{seed}": random_recording(seed, proofs=seed) for seed in range(20)}
    for id, recording in recordings.items():
        database.add_version(version(id), recording)
    for id, recording in recordings.items():
        assert database.recording(id) == recording, id
    for table, field in [("term", "terms"), ("state", "states"), ("tactic", "tactics")]:
        distinct = {id for recording in recordings.values() for id in getattr(recording, field)}
        assert count(db_url, table) == len(distinct)


def test_writers_of_overlapping_content_and_of_one_version_all_succeed(database, db_url):
    recordings = [random_recording(seed, proofs=80) for seed in range(4)]
    barrier = Barrier(8)

    def write(i):
        barrier.wait()
        database.add_version(version(f"v{i % 4}"), recordings[i % 4])
        return database.add_snapshot(f"p{i % 4}", {"A.v": f"v{i % 4}"}, None)

    with ThreadPoolExecutor(8) as pool:
        snapshots = list(pool.map(write, range(8)))
    assert snapshots[:4] == snapshots[4:]
    assert [database.recording(f"v{i}") for i in range(4)] == recordings
    assert count(db_url, "step") == sum(len(p.steps) for r in recordings for p in r.proofs)


def test_a_write_that_fails_midway_leaves_nothing(database, db_url):
    recording = random_recording(1, proofs=5)
    last = list(recording.terms.values())[-1]
    recording.terms[last.id] = replace(last, features=())
    with pytest.raises(ValueError, match="shorter"):
        database.add_version(version("a"), recording)
    assert database.stored_versions(["a"]) == set()
    assert (count(db_url, "step"), count(db_url, "term")) == (0, 0)


def test_readers_see_whole_snapshots_only(database):
    add_file(database, "a", 1)
    add_file(database, "b", 2)
    trees = [{f"F{i}.v": id for i in range(200)} for id in "ab"]
    database.add_snapshot("p", trees[0], None)
    done = Event()

    def read():
        while True:
            assert {file.path: file.version for file in database.chosen_files()} in trees
            if done.is_set():
                return

    with ThreadPoolExecutor(1) as pool:
        reader = pool.submit(read)
        try:
            for i in range(1, 20):
                database.add_snapshot("p", trees[i % 2], None)
        finally:
            done.set()
        reader.result()


def test_a_snapshot_is_added_only_when_files_or_commit_change(database):
    add_file(database, "a", 2, 3, left_out=["admitted", "ltac2", "admitted"])
    add_file(database, "b", 4)
    both = {"dé jà/B.v": "b", "A.v": "a"}
    assert database.add_snapshot("p", both, None) == 1
    assert database.add_snapshot("p", both, None) == 1
    assert database.add_snapshot("p", both, "c0ffee") == 2
    assert database.add_snapshot("p", {"A.v": "b"}, "c0ffee") == 3
    assert database.add_snapshot("o", both, None) == 4
    assert database.status() == [
        ProjectStatus("o", 4, files=2, proofs=3, steps=9, commit=None),
        ProjectStatus("p", 3, files=1, proofs=1, steps=4, commit="c0ffee"),
    ]
    assert database.snapshot_counts(1) == (3, 9, {"admitted": 2, "ltac2": 1})
    assert database.snapshot_files(1) == [
        StoredFile("p", 1, "A.v", "a", "Lib.A", 5),
        StoredFile("p", 1, "dé jà/B.v", "b", "Lib.B", 4),
    ]
    newest = [(file.project, file.version) for file in database.chosen_files()]
    assert newest == [("o", "a"), ("o", "b"), ("p", "b")]


def test_a_snapshot_of_an_unstored_version_is_refused(database):
    add_file(database, "a", 1)
    with pytest.raises(TacticianStoreError, match=r"lacks the recording of B\.v"):
        database.add_snapshot("p", {"A.v": "a", "B.v": "b"}, None)
    assert database.status() == []
    with pytest.raises(TacticianStoreError, match="no file version b"):
        database.recording("b")


def test_a_version_is_located_in_the_newest_snapshot_that_holds_it(database):
    for id in "abc":
        add_file(database, id, 1)
    database.add_snapshot("p", {"Old.v": "a", "B.v": "b"}, None)
    database.add_snapshot("p", {"New.v": "a"}, None)
    assert database.locate("abcd") == {
        "a": StoredFile("p", 2, "New.v", "a", "Lib.A", 1),
        "b": StoredFile("p", 1, "B.v", "b", "Lib.B", 1),
        "c": StoredFile("", 0, "Lib/C.v", "c", "Lib.C", 1),
    }
    assert database.stored_versions("ad") == {"a"}


def test_requirements_reach_through_stored_versions(database):
    for id, requires in {"a": "cb", "b": "d", "c": "dx", "d": "", "e": "a"}.items():
        add_file(database, id, requires=requires)
    expected = {"a": ("c", "b"), "b": ("d",), "c": ("d", "x"), "d": (), "x": ()}
    assert database.requirements(["a"]) == expected
    assert database.requirements([]) == {}


def test_proofs_are_listed_in_file_order(database):
    add_file(database, "a", 3, 1)
    add_file(database, "b")
    assert database.proofs("abc") == {
        "a": [ProofSummary("p0", "M", 10, "Qed", 3), ProofSummary("p1", "M", 9, "Qed", 1)],
        "b": [],
    }


def test_states_are_described_for_people(database):
    terms = {i: Term(i, text, (b"", b"")) for i, text in enumerate(["nat", "n > 0", "n <> 0"])}
    state = ProofState(-7, ("n", "m", "H"), (0, 0, 1), 2)
    database.add_version(version("a"), Recording(terms=terms, states={-7: state}))
    described = {-7: ("n <> 0", ("n : nat", "m : nat", "H : n > 0"))}
    assert database.describe_states([-7, 8]) == described

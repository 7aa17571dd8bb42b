"""The commands, their JSON and their exit statuses, as scripts rely on them."""

import signal
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
import pytest

from installed_coq import CORE, STDLIB, is_coq
from processes import survivors
from tactician_store.serve.warm.slots import slots, stop_warm_servers

COMMAND = Path(sys.executable).with_name("tactician-store")


@pytest.fixture
def run(command_line, awkward):
    return partial(command_line, url=awkward.url, cwd=awkward.root)


def test_a_second_ingest_records_nothing(run, awkward):
    (report,) = run("ingest", ".", "--json")
    assert (report["project"], report["files_recorded"], report["files_reused"]) == (
        "awkward",
        0,
        8,
    )
    assert (report["proofs"], report["failures"], report["missing_libraries"]) == (
        31,
        [],
        sorted({CORE, STDLIB, "Ltac2"}),
    )
    (status,) = run("status", "--json")
    assert [status[key] for key in ("snapshot", "files", "proofs", "steps")] == [
        report["snapshot"],
        8,
        31,
        report["steps"],
    ]
    assert not list(awkward.root.rglob("*.vo"))


def test_a_failed_file_makes_status_1(run, write_project, db_url):
    root = write_project(Good="Lemma a : True. Proof. auto. Qed.", Bad="Check 0.\nCheck nope.")
    (report,) = run("ingest", root, "--json", "--db", db_url, status=1)
    assert [(f["file"], f["line"]) for f in report["failures"]] == [("Bad.v", 2)]
    assert report["proofs"] == 1


def test_suggest(run):
    lines = run("suggest", "theories/Holes.v:17", "-k", 3, "--json")
    assert len(lines) == 3
    assert {"project", "file", "line", "lemma", "goal"} <= lines[0]["sources"][0].keys()


def test_prove(run):
    proved, unproved = run(
        "prove", "theories/Holes.v:17", "theories/Holes.v:26", "--timeout", 6, "--json", status=1
    )
    assert [proved[key] for key in ("file", "line", "name", "status")] == [
        "theories/Holes.v",
        16,
        "swap",
        "proved",
    ]
    assert (unproved["status"], unproved["proof"]) == ("unproved", None)
    assert unproved["tactics_run"] > 0


def test_the_published_evaluation_in_one_command(run, write_project, db_url, tmp_path):
    root = write_project(
        A="Lemma a : True. Proof. exact I. Qed.\nLemma b : True. Proof. exact I. Qed."
    )
    targets = tmp_path / "targets.tsv"
    targets.write_text(f"file\tline\tname\n{root}/A.v\t2\tb\n")
    run("ingest", root, url=db_url)
    *scores, comparison, report = run(
        "eval",
        "paper",
        "--project",
        "demo",
        "--targets",
        targets,
        "-o",
        tmp_path / "r.html",
        "--json",
        url=db_url,
    )
    assert [(s["steps"], s["top1"], s["top10"], s["max"]) for s in scores] == [
        (2, 0.5, 0.5, 0.5)
    ] * 14
    assert [each["proved"] for each in comparison["runs"]] == [1] * 7
    assert "CoqHammer" in Path(report["files"][0]).read_text()
    assert len(run("eval", "list", "--json", url=db_url)) == 8


@pytest.mark.parametrize(
    ("arguments", "fix"),
    [
        (["suggest", "theories/Steps.v:2"], "Give a line inside a proof"),
        (["suggest", "theories/Steps.v:999"], "Give a line from 1 to"),
        (["prove", "theories/Steps.v:2"], "Give a line of a lemma"),
        (["prove", "Missing.v"], "Check the path"),
        (["suggest", "--goal", "forall ,"], "Give one Coq term"),
        (["suggest", "--goal", "True", "--predictor", "psychic"], "Choose one of"),
        (["prove", "theories/Holes.v", "--timeout", "0"], "Give seconds above 0"),
        (["eval", "predict", "--project", "nope"], "those it has: awkward"),
        (["eval", "search", "--targets", "nope.tsv"], "Check the path"),
        (["ingest"], "--library"),
    ],
)
def test_bad_input_names_the_fix(run, arguments, fix):
    assert fix in run(*arguments, status=2)


def test_an_empty_or_unreachable_store(run, db_url, tmp_path):
    assert "tactician-store ingest" in run("suggest", "--goal", "True", url=db_url, status=2)
    said = run("--db", f"postgresql://me:secret@/db?host={tmp_path}", "status", status=2)
    assert "--db" in said and "secret" not in said


def test_a_missing_coq(run, tmp_path):
    assert "apt-get install coq" in run("ingest", ".", status=2, PATH=str(tmp_path), COQBIN="")
    assert str(tmp_path) in run("--coq", tmp_path, "ingest", ".", status=2)


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("warm_seconds", ["0", "60"])
def test_no_work_outlives_an_interrupt(awkward, write_project, monkeypatch, blow, warm_seconds):
    stop_warm_servers()  # so that the command starts its own
    monkeypatch.setenv("TACTICIAN_STORE_WARM_SECONDS", warm_seconds)
    # Still loading, and deaf to a closed pipe.
    stuck = "Goal True. do 1000000000 do 1000000000 idtac. Abort.\nLemma a : False. Admitted."
    root = write_project(A=stuck, B=stuck)
    command = [COMMAND, "prove", root / "A.v", root / "B.v", "--jobs", "2", "--db", awkward.url]
    # A job that a script starts in the background inherits an ignored SIGINT.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as process:
        deadline, family, coqs = time.monotonic() + 120, [], 0
        while coqs < 2 and time.monotonic() < deadline:
            time.sleep(0.2)
            with suppress(psutil.NoSuchProcess):
                family = process.children(recursive=True)
                coqs = sum(is_coq(child) for child in family)
        process.send_signal(blow)
        assert "Traceback" not in process.communicate()[1]
    assert coqs == 2
    servers = {found[0] for slot in slots() if (found := slot.server())}
    assert survivors([child for child in family if child.pid not in servers], 10) == []

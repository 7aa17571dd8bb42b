"""The commands with Linux's own calls taken away, and with libraries laid out as Nix has them."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from installed_coq import COQ, COQC
from patience import GUIDED_ONLY

ROOT = Path(__file__).parents[2]
LEMMAS = "demo/theories/Mirror.v"


@pytest.fixture(scope="module")
def mac(command_line, tmp_path_factory):
    """Runs commands on a store of their own. As on macOS, the temporary folder is behind a link."""
    folder = tmp_path_factory.mktemp("mac")
    shutil.copytree(ROOT / "examples/demo", folder / "demo")
    (folder / "private").mkdir()
    (folder / "var").symlink_to("private")
    variables = {
        "PYTHONPATH": str(ROOT / "tests/helpers/no_linux"),
        "TACTICIAN_STORE_HOME": str(folder / "Application Support"),
        "TMPDIR": str(folder / "var"),
    }

    def run(*arguments, **options):
        return command_line(*arguments, cwd=folder, **options, **variables)

    run.folder = folder
    assert "2 files recorded" in run("ingest", "demo")
    yield run
    run("stop")


def test_the_calls_are_gone(mac):
    for call in ("os.sched_getaffinity", "psutil.Process().memory_info().shared", "select.poll"):
        program = f"import os, psutil, select, sys; sys.tracebacklimit = 0; {call}"
        assert "AttributeError" in mac("exec", "--", sys.executable, "-c", program, status=1)


def test_suggest_prove_and_synth(mac):
    assert mac("suggest", f"{LEMMAS}:12", "--json")
    assert "+Qed." in mac("prove", LEMMAS, "--diff", "--timeout", GUIDED_ONLY)
    (mac.folder / "A.v").write_text(
        "From TacticianStore Require Import Tactics. Goal True. synth. Qed."
    )
    assert "found a proof" in mac("exec", "--", *COQC, "A.v")


def test_hammer_runs_on_all_cores_and_says_so(mac):
    (mac.folder / "H.v").write_text("Goal forall P : Prop, P -> P. Admitted.")
    said = mac("prove", "H.v", "--strategy", "hammer", "--timeout", 60)
    assert "cannot keep a prover on one core" in said and "Qed." in said


def test_a_store_opens_after_a_crash_and_a_change_of_host_name(mac):
    mac("stop")
    server = mac.folder / "Application Support/postgres"
    record = json.loads((server / "server.json").read_text())
    assert record["host"]["boot"] == record["host"]["machine"] == ""
    record["host"]["name"] = "on-another-network.local"
    (server / "server.json").write_text(json.dumps(record))
    (server / "cluster/postmaster.pid").write_text(f"{record['pid']}\n")
    assert "demo" in mac("status")


@pytest.mark.parametrize("variable", ["COQPATH", "ROCQPATH"][: 1 + COQ.is_rocq])
def test_libraries_that_come_only_through_a_path_variable(variable, command_line, db_url, tmp_path):
    """Each is in a read-only folder of its own, dated 1970, and two share a first name."""
    sources = {
        "one": ("Lib/Base", "Definition two := 2. Lemma is_two : two = 2. reflexivity. Qed."),
        "other": ("Lib/More", "From Lib.Base Require Export L. Goal two = 2. apply is_two. Qed."),
    }
    folders = [tmp_path / package / "lib/coq/user-contrib" for package in sources]
    variables = {variable: os.pathsep.join(f"{folder}/" for folder in folders)}
    for folder, (name, text) in zip(folders, sources.values(), strict=True):
        (folder / name).mkdir(parents=True)
        (folder / name / "L.v").write_text(text)
        subprocess.run([*COQC, folder / name / "L.v"], env=os.environ | variables, check=True)
        for file in (folder / name).iterdir():
            os.utime(file, (1, 1))
            file.chmod(0o444)
    (work := tmp_path / "work").mkdir()
    (work / "A.v").write_text("From Lib.More Require Import L. Goal 2 = two. Admitted.")

    def run(*arguments):
        return command_line(*arguments, url=db_url, cwd=work, **variables)

    assert "Lib: 2 files recorded" in run("ingest", "--library", "Lib")
    assert "Wrote 1 proof" in run("prove", "A.v", "--write", "--timeout", GUIDED_ONLY)
    (work / "B.v").write_text(
        "From TacticianStore Require Import Tactics. From Lib.More Require Import L."
    )
    run("exec", "--", *COQC, "B.v")

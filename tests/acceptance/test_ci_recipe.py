"""The script that a team's continuous integration runs, and the workflows around it."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from installed_coq import COQ, COQC
from tactician_store import Store
from tactician_store.coq.installation import TESTED

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("was_merged", [True, False], ids=["a filled store", "an empty one"])
def test_a_merge_is_recorded_and_a_broken_build_gets_a_patch(was_merged, write_project, db_url):
    base = "Definition twice n := n + n.\nLemma twice_plus n : twice n = n + n. reflexivity. Qed.\n"
    user = "Require Import Demo.A.\nLemma b : twice 2 = 2 + 2.\nProof. apply twice_plus. Qed.\n"
    root = write_project(A=base, B=user)
    compiler = shlex.join([*COQC, "-Q", ".", "Demo"])
    (root / "Makefile").write_text(f"all:\n\t{compiler} A.v\n\t{compiler} B.v\n")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    variables = os.environ | COQ.environment() | {"PATH": path, "TACTICIAN_STORE_URL": db_url}

    def build(*arguments):
        command = ["sh", ROOT / "examples/ci/build.sh", "ours", *arguments]
        return subprocess.run(command, cwd=root, env=variables).returncode

    assert build(*["merged"] * was_merged) == 0
    with Store(db_url) as store:
        assert ("ours" in [each.project for each in store.status()]) == was_merged
    (root / "A.v").write_text(base.replace("twice_plus", "twice_add"))
    assert build() == 1
    subprocess.run(["git", "apply", "-p0", "repair.patch"], cwd=root, check=True)
    assert (root / "B.v").read_text() == user.replace("twice_plus", "twice_add")
    assert build() == 0


def test_our_workflow_has_each_tested_version_and_only_targets_that_exist():
    text = (ROOT / ".github/workflows/test.yml").read_text()
    rows = yaml.safe_load(text)["jobs"]["linux"]["strategy"]["matrix"]["include"]
    assert {row["image"].partition(":")[2] for row in rows} == {f"{a}.{b}" for a, b in TESTED}
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.M)
    assert set(re.findall(r"run: make ([\w-]+)", text)) <= set(targets)

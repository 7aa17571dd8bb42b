"""Inputs that once went wrong. Each folder's check.sh exits 0 if the result is right."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from installed_coq import COQ

CASES = Path(__file__).parents[1] / "cases" / "faults"
OLD_NAMES = {"coqc": "compile", "coq_makefile": "makefile"}


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    """The PATH. Rocq need not have programs with the names that the scripts use."""
    folder = tmp_path_factory.mktemp("programs")
    for name, command in OLD_NAMES.items() if COQ.is_rocq else ():
        (folder / name).write_text(f'#!/bin/sh\nexec "{COQ.bin}/rocq" {command} "$@"\n')
        (folder / name).chmod(0o755)
    folders = Path(sys.executable).parent, COQ.bin, folder
    return os.pathsep.join([*map(str, folders), os.environ["PATH"]])


@pytest.mark.parametrize("case", sorted(folder.name for folder in CASES.iterdir()))
def test_case(case, programs, db_url, tmp_path):
    folder = shutil.copytree(CASES / case, tmp_path / case)
    variables = COQ.environment() | {"PATH": programs}
    if case != "libpq-variables":  # which is about the embedded server
        variables["TACTICIAN_STORE_URL"] = db_url
    run = subprocess.run(
        ["bash", "-ex", "check.sh"],
        cwd=folder,
        env=os.environ | variables,
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "Traceback" not in run.stderr and "Anomaly" not in run.stderr

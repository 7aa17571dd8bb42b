"""The settings on the editors' page, used as each editor uses them."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from installed_coq import COQ

PAGE = (Path(__file__).parents[2] / "docs/use/editors.md").read_text()
SETTINGS = {
    key: value
    for block in re.findall(r"```json\n(.*?)```", PAGE, re.DOTALL)
    for key, value in json.loads(block).items()
}


@pytest.fixture
def servers(tmp_path):
    """An environment with language servers that are not beside Coq, and print their arguments."""
    for name in ("coq-lsp", "vsrocqtop"):
        (tmp_path / name).write_text('#!/bin/sh\necho "$@" "$OCAMLPATH"\n')
        (tmp_path / name).chmod(0o755)
    folders = (str(tmp_path), str(Path(sys.executable).parent), os.environ["PATH"])
    return os.environ | {"PATH": os.pathsep.join(folders)}


def test_rocq_lsp_runs_its_path_with_its_arguments_and_no_shell(servers):
    command = [SETTINGS["coq-lsp.path"], *SETTINGS["coq-lsp.args"]]
    said = subprocess.check_output(command, env=servers, text=True)
    assert said.startswith("--rifrom=TacticianStore,Tactics ") and "/plugin/" in said


def test_vsrocq_gives_a_shell_its_path_and_then_options_of_its_own(servers):
    command = f"{SETTINGS['vsrocq.path']} -where"
    said = subprocess.check_output(command, shell=True, env=servers, text=True)
    assert said.startswith("-rifrom TacticianStore Tactics -where ") and "/plugin/" in said


def test_proof_general_finds_a_script_in_the_folder_on_any_version(command_line, tmp_path):
    assert """| Proof General | `(add-to-list 'exec-path "FOLDER")`""" in PAGE
    command_line("wrappers", "--preload", tmp_path / "bin")
    found = shutil.which("rocq" if COQ.is_rocq else "coqtop", path=tmp_path / "bin")
    said = subprocess.run(
        [found, *["top"] * COQ.is_rocq, "-emacs"],
        input="Print Libraries.\n",
        capture_output=True,
        text=True,
        check=True,
    )
    assert "TacticianStore.Tactics" in said.stdout

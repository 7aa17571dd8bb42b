"""Starting programs so that their Coq finds `TacticianStore.Tactics`."""

import os
import shlex
import sys
from pathlib import Path

from tactician_store.coq.installation import find_coq
from tactician_store.coq.plugin import plugin_environment
from tactician_store.errors import TacticianStoreError
from tactician_store.home import HOME_VARIABLE, chosen_home

_PROGRAMS = ("rocq", "coqc", "coqtop", "coqidetop", "coqidetop.opt", "coqdep", "coq_makefile")
_MARK = "# Made by tactician-store."


def coq_environment() -> dict[str, str]:
    """The variables to add to a program's environment. The plugin is built if it has not been."""
    variables = plugin_environment(find_coq(), attended=True) | {"OPENBLAS_NUM_THREADS": "1"}
    if home := chosen_home():  # a relative one would be another store in each folder of a build
        variables[HOME_VARIABLE] = str(home)
    return variables


def write_wrappers(folder: str | Path) -> list[Path]:
    """Scripts that stand in for Coq's programs, for editors that are told where Coq is."""
    coq, folder = find_coq(), Path(folder).expanduser().absolute()
    paths = [folder / name for name in _PROGRAMS if (coq.bin / name).exists()]
    for path in paths:
        ours = path.is_file() and _MARK.encode() in path.read_bytes()[:100]
        if os.path.lexists(path) and (folder == coq.bin or not ours):
            raise TacticianStoreError(
                f"{path} exists and would be lost. Name a new folder that is not on the PATH."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for path in paths:
        command = [sys.executable, "-P", "-m", "tactician_store.cli", "exec", "--"]
        path.write_text(
            f"#!/bin/sh\n{_MARK}\nexport COQBIN={shlex.quote(f'{coq.bin}/')}\n"
            f'exec {shlex.join([*command, str(coq.bin / path.name)])} "$@"\n'
        )
        path.chmod(0o755)
    return paths

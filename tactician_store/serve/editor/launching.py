"""Starting programs so that their Coq finds `TacticianStore.Tactics`."""

import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from tactician_store.coq.installation import find_coq
from tactician_store.coq.plugin import PRELOAD, plugin_environment
from tactician_store.errors import TacticianStoreError
from tactician_store.runtime.home import HOME_VARIABLE, chosen_home

# Editors and the programs that they talk to, each with the arguments that import our tactics.
_INTERACTIVE = {
    **dict.fromkeys(("coqtop", "coqidetop", "coqidetop.opt", "vscoqtop", "vsrocqtop"), PRELOAD),
    **dict.fromkeys(("coqide", "rocqide"), PRELOAD),
    **dict.fromkeys(("coq-lsp", "rocq-lsp"), ("--rifrom=TacticianStore,Tactics",)),
}
_PROGRAMS = ("rocq", "coqc", "coqdep", "coq_makefile", *_INTERACTIVE)
_MARK = "# Made by tactician-store."


def coq_environment() -> dict[str, str]:
    """The variables to add to a program's environment. The plugin is built if it has not been."""
    variables = plugin_environment(find_coq(), attended=True) | {"OPENBLAS_NUM_THREADS": "1"}
    if home := chosen_home():  # a relative one would be another store in each folder of a build
        variables[HOME_VARIABLE] = str(home)
    return variables


def preloading(command: Sequence[str]) -> list[str]:
    """A command that starts an interactive Coq, so that it has imported our tactics.

    Any other stays as it is, so a `synth` that was left in a file does not compile.
    """
    name = Path(command[0]).name
    if name == "rocq" and list(command[1:2]) in (["repl"], ["top"]):
        return [*command[:2], *PRELOAD, *command[2:]]
    return [command[0], *_INTERACTIVE.get(name, ()), *command[1:]]


def write_wrappers(folder: str | Path, *, preload: bool = False) -> list[Path]:
    """Scripts that stand in for Coq's programs, for editors that are told where Coq is.

    With `preload`, the files in an editor need no import for `Suggest` and `synth`.
    """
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
        command = [sys.executable, "-P", "-m", "tactician_store.cli", "exec"]
        command += ["--preload", "--"] if preload else ["--"]
        path.write_text(
            f"#!/bin/sh\n{_MARK}\nexport COQBIN={shlex.quote(f'{coq.bin}/')}\n"
            f'exec {shlex.join([*command, str(coq.bin / path.name)])} "$@"\n'
        )
        path.chmod(0o755)
    return paths

"""Finding the OCaml that built a Coq, whichever opam switch is active."""

import os
import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

# The variables that redirect ocamlfind and the compiler.
_STEERING = re.compile(r"OCAMLFIND(_\w+)?|O?CAMLLIB|OCAMLPARAM|OCAMLPATH")
# Those that Coq itself obeys as it loads a plugin, each with its name for `ocamlfind printconf`.
_AT_LOADING = {"OCAMLFIND_CONF": "conf", "OCAMLLIB": "stdlib", "CAMLLIB": "stdlib"}


@dataclass(frozen=True)
class OCaml:
    """The best match for a Coq. Its `version` differs from `wanted` if there is no true one."""

    ocamlfind: str
    compilers: Path  # the folder of ocamlopt, which ocamlfind takes from the PATH
    version: str
    wanted: str

    @classmethod
    def of(cls, coqc: Sequence[str]) -> Self | None:
        """Looks beside Coq, then where Coq's build found it, and only then on the PATH."""
        wanted = _output([*coqc, "-print-version"], for_questions()).rpartition(" ")[2]
        config = _output([*coqc, "-config"], for_questions())
        folders = [Path(coqc[0]).resolve().parent]
        folders += (Path(found).parent for found in re.findall(r"^OCAMLFIND=(/.+)", config, re.M))
        folders += (Path(coqc[0]).parent, *map(Path, os.get_exec_path()), Path("/usr/bin"))
        finders, compilers = _programs("ocamlfind", folders), _programs("ocamlopt", folders)
        if not finders or not compilers:
            return None
        compiler = next((each for each in compilers if _version(each) == wanted), compilers[0])
        return cls(finders[0], Path(compiler).parent, _version(compiler), wanted)

    def settings_to_load(self, package: str, search_path: str) -> dict[str, str]:
        """Its own values for the variables with which another OCaml keeps Coq from a package."""
        query = [
            self.ocamlfind,
            "query",
            "-recursive",
            "-predicates",
            "native,mt,mt_posix",
            package,
        ]
        own = unsteered() | {"OCAMLPATH": search_path}
        if _output(query, os.environ | own) or not _output(query, own):
            return {}
        return {
            name: _output([self.ocamlfind, "printconf", item], own)
            for name, item in _AT_LOADING.items()
            if name in os.environ
        }


def is_steered() -> bool:
    """Whether a variable is set that may keep Coq from loading plugins."""
    return any(name in os.environ for name in _AT_LOADING)


def unsteered(environment: Mapping[str, str] = os.environ) -> dict[str, str]:
    """An environment, less all that could lead to another OCaml's libraries."""
    return {name: value for name, value in environment.items() if not _STEERING.fullmatch(name)}


def for_questions() -> dict[str, str]:
    """The environment in which to ask Coq about itself. Rocq may need OCAMLPATH to start."""
    return unsteered() | {"OCAMLPATH": os.environ.get("OCAMLPATH", "")}


def _programs(name: str, folders: list[Path]) -> list[str]:
    found = (shutil.which(name, path=folder.absolute()) for folder in dict.fromkeys(folders))
    return [program for program in found if program]


@cache
def _version(compiler: str) -> str:
    return _output([compiler, "-version"], unsteered())


def _output(command: list[str], environment: Mapping[str, str]) -> str:
    """What it prints, or nothing if it fails."""
    try:
        return subprocess.check_output(
            command, env=environment, stderr=subprocess.DEVNULL, errors="replace", timeout=60
        ).strip()
    except (OSError, subprocess.SubprocessError):
        return ""

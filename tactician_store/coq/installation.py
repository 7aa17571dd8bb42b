"""Finding the user's Coq."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tactician_store.coq.ocaml import OCaml, for_questions, is_steered
from tactician_store.errors import TacticianStoreError
from tactician_store.reporting import LOGGER

TESTED = ((8, 16), (8, 17), (8, 18), (8, 19), (8, 20), (9, 0), (9, 1), (9, 2), (9, 3))
INSTALL = (
    "On Debian or Ubuntu: sudo apt-get install coq libcoq-core-ocaml-dev\n"
    "With opam: opam install rocq-prover. With Homebrew: brew install rocq\n"
    "With Nix: nix-shell -p coq coq.ocamlPackages.ocaml coq.ocamlPackages.findlib"
)
_SUBCOMMANDS = {"coqc": "compile", "coqtop": "repl", "coqdep": "dep"}
_BIN_VARIABLES = ("COQBIN", "ROCQBIN")
# The variables by which Coq and findlib look for files. Each holds a path, or a list of them.
_PATH_VARIABLES = (
    *("COQPATH", "ROCQPATH", "COQLIB", "ROCQLIB", "COQCORELIB", "ROCQRUNTIMELIB"),
    *("XDG_DATA_HOME", "XDG_DATA_DIRS", "OCAMLPATH", "OCAMLFIND_CONF", "OCAMLLIB", "PATH"),
)


@dataclass(frozen=True)
class Coq:
    """One installation of Coq, or of Rocq, as it is called from version 9."""

    bin: Path
    version: str
    root: Path  # what `coqc -where` prints

    def __str__(self) -> str:
        return f"{'Rocq' if self.is_rocq else 'Coq'} {self.version}"

    @property
    def release(self) -> tuple[int, int]:
        major, minor = re.findall(r"\d+", self.version)[:2]
        return int(major), int(minor)

    @property
    def is_rocq(self) -> bool:
        return self.release >= (9, 0)

    @property
    def core_prefix(self) -> str:
        """The logical name of the library that holds the prelude."""
        return "Corelib" if self.is_rocq else "Coq"

    @property
    def caveat(self) -> str | None:
        """What to tell the user if the version is not one that is tested."""
        first, last = (f"{major}.{minor}" for major, minor in (TESTED[0], TESTED[-1]))
        advice = f"If it fails, choose one from {first} to {last} with --coq or COQBIN."
        return None if self.release in TESTED else f"{self} is untested. {advice}"

    @property
    def ltac_package(self) -> str:
        """What findlib calls the plugin that ours builds on."""
        return f"{'rocq-runtime' if self.is_rocq else 'coq-core'}.plugins.ltac"

    def command(self, name: str) -> list[str]:
        """How to run coqc, coqtop or coqdep. Rocq need not have programs of those names."""
        if (self.bin / "rocq").exists() and self.is_rocq:
            return [str(self.bin / "rocq"), _SUBCOMMANDS[name]]
        return [str(self.bin / name)]

    def environment(self, *packages: Path) -> dict[str, str]:
        """`variables`, for a program that runs in a folder other than ours."""
        return anchored(self.variables(*packages))

    def variables(self, *packages: Path) -> dict[str, str]:
        """The variables that lead to its own OCaml, even in an opam switch that is not active.

        `packages` are folders in which findlib looks first.
        """
        paths = {"OCAMLPATH": prepended("OCAMLPATH", *packages, self.root.parent)}
        if is_steered():
            paths |= _loading_settings(self, tuple(os.environ.items()))
        if shutil.which(first := self.command("coqc")[0]) != shutil.which(Path(first).name):
            paths["PATH"] = prepended("PATH", self.bin)
        # We accept a prefix or a switch in these, but a Makefile puts a program's name after them.
        return paths | {name: f"{self.bin}/" for name in _BIN_VARIABLES if os.environ.get(name)}


@cache
def _loading_settings(coq: Coq, _environment: object) -> dict[str, str]:
    if (ocaml := OCaml.of(coq.command("coqc"))) is None:
        return {}
    return ocaml.settings_to_load(coq.ltac_package, prepended("OCAMLPATH", coq.root.parent))


def anchored(variables: dict[str, str]) -> dict[str, str]:
    """The variables to add so that every relative path, ours or inherited, keeps its meaning."""
    absolute = {}
    for name in _PATH_VARIABLES:
        paths = [p for p in variables.get(name, os.environ.get(name, "")).split(os.pathsep) if p]
        if not all(map(os.path.isabs, paths)):
            absolute[name] = os.pathsep.join(str(Path(path).absolute()) for path in paths)
    return variables | absolute


def prepended(variable: str, *folders: Path) -> str:
    """A variable's list of paths, with some folders first."""
    paths = (*map(str, folders), *os.environ.get(variable, "").split(os.pathsep))
    return os.pathsep.join(dict.fromkeys(filter(None, paths)))


def find_coq() -> Coq:
    """The Coq that COQBIN or ROCQBIN names, or the first on the path, or that of opam's switch."""
    for variable in _BIN_VARIABLES:
        if chosen := os.environ.get(variable):
            if (program := _first_program(_meant_by(chosen))) is None:
                raise TacticianStoreError(
                    f"Coq is not installed: there is no coqc or rocq in {variable} ({chosen}). "
                    f"Name the folder that has one, or an opam switch.\n{INSTALL}"
                )
            return _inspect(program)
    program = _first_program(list(map(Path, os.get_exec_path()))) or _first_program(_opam_bin())
    if program is None:
        raise TacticianStoreError(
            f"Coq is not installed: there is no coqc or rocq on the PATH.\n{INSTALL}"
        )
    return _inspect(program)


def _meant_by(choice: str) -> list[Path]:
    """A folder of programs, a program, a prefix, a project with a switch, or a switch's name."""
    path = Path(os.path.expanduser(choice))
    opam = Path(os.environ.get("OPAMROOT") or os.path.expanduser("~/.opam"))
    if path.is_file():
        return [path.parent]
    return [path, path / "bin", path / "_opam" / "bin", opam / choice / "bin"]


def _opam_bin() -> list[Path]:
    try:
        asked = subprocess.run(
            ["opam", "var", "--safe", "bin"], capture_output=True, timeout=60, check=True
        )
    except (OSError, subprocess.SubprocessError):
        return []
    return [Path(os.fsdecode(asked.stdout).strip())]


def _first_program(folders: list[Path]) -> Path | None:
    found = (shutil.which(name, path=folder) for folder in folders for name in ("rocq", "coqc"))
    return next((Path(program).absolute() for program in found if program), None)


def _inspect(program: Path) -> Coq:
    """It is asked again if it has been replaced, as by an upgrade while a server runs."""
    return _inspected(program, program.stat().st_ctime_ns)


@cache
def _inspected(program: Path, _changed: int) -> Coq:
    compiler = [str(program), *["compile"] * (program.name == "rocq")]
    version = _ask(compiler, "-print-version").split()[0]
    if not re.match(r"\d+\.\d+", version):
        raise TacticianStoreError(f"{program} gave no version: it is not Coq.\n{INSTALL}")
    coq = Coq(program.parent, version, Path(_ask(compiler, "-where")).resolve())
    if coq.caveat:
        LOGGER.warning("%s", coq.caveat)
    return coq


def _ask(compiler: list[str], flag: str) -> str:
    try:
        run = subprocess.run(
            [*compiler, flag],
            env=for_questions(),
            capture_output=True,
            errors="replace",
            timeout=60,
            check=True,
        )
    except (OSError, subprocess.SubprocessError) as error:
        raise TacticianStoreError(f"{compiler[0]} does not run: {error}\n{INSTALL}") from error
    if not run.stdout.strip():
        raise TacticianStoreError(
            f"{compiler[0]} {flag} printed nothing: it is not Coq.\n{INSTALL}"
        )
    return run.stdout.strip()

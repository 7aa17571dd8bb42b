"""Finding the user's Coq."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tactician_store.errors import TacticianStoreError

SUPPORTED = ("8.16",)
INSTALL = (
    "On Debian 12: sudo apt-get install coq libcoq-core-ocaml-dev\n"
    "With opam: opam install coq.8.16.1"
)


@dataclass(frozen=True)
class Coq:
    """One installation of Coq."""

    bin: Path
    version: str
    root: Path  # what `coqc -where` prints

    def tool(self, name: str) -> str:
        """The path of coqc, coqtop or coqdep."""
        return str(self.bin / name)


def find_coq() -> Coq:
    """The Coq in COQBIN, or else the first on the path."""
    folder = os.environ.get("COQBIN")
    coqc = shutil.which("coqc", path=folder or None)
    if coqc is None:
        where = f"in COQBIN ({folder})" if folder else "on the PATH"
        raise TacticianStoreError(f"Coq is not installed: there is no coqc {where}.\n{INSTALL}")
    return _inspect(coqc)


@cache
def _inspect(coqc: str) -> Coq:
    version = _ask(coqc, "-print-version").split()[0]
    if ".".join(version.split(".")[:2]) not in SUPPORTED:
        raise TacticianStoreError(
            f"{coqc} is Coq {version}, which is not supported. Install Coq "
            f"{' or '.join(SUPPORTED)}, and put it first on the PATH or its folder in COQBIN.\n"
            f"{INSTALL}"
        )
    return Coq(Path(coqc).absolute().parent, version, Path(_ask(coqc, "-where")).resolve())


def _ask(coqc: str, flag: str) -> str:
    try:
        run = subprocess.run([coqc, flag], capture_output=True, text=True, timeout=60, check=True)
    except (OSError, subprocess.SubprocessError) as error:
        raise TacticianStoreError(f"{coqc} does not run: {error}\n{INSTALL}") from error
    if not run.stdout.strip():
        raise TacticianStoreError(f"{coqc} {flag} printed nothing: it is not Coq.\n{INSTALL}")
    return run.stdout.strip()

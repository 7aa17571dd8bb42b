"""Building the OCaml plugin against the user's Coq, once."""

import os
import shutil
import subprocess
import tempfile
from functools import cache
from hashlib import sha256
from importlib import resources
from pathlib import Path

from filelock import FileLock

from tactician_store.coq.installation import INSTALL, Coq
from tactician_store.errors import TacticianStoreError
from tactician_store.home import cache_folder

# In link order.
MODULES = (
    "compat",
    "wire",
    "source",
    "deadline",
    "outline",
    "features",
    "describe",
    "recorder",
    "reader",
    "runner",
    "matching",
    "premises",
    "lead",
    "retrieval",
    "anatomy",
    "server",
)
PACKAGE = "tactician-store"
_PACK = "tactician_store_plugin"


def build_plugin(coq: Coq) -> Path:
    """The folder to put on OCAMLPATH. It is built if this Coq or the sources are new."""
    sources = _sources(coq.version)
    coqtop = Path(coq.tool("coqtop")).resolve()
    if not coqtop.exists():
        raise TacticianStoreError(f"there is no coqtop beside {coq.tool('coqc')}.\n{INSTALL}")
    identity = (str(coqtop), coqtop.stat().st_size, coqtop.stat().st_mtime_ns, sources)
    folder = (
        cache_folder("plugin") / f"{coq.version}-{sha256(repr(identity).encode()).hexdigest()[:16]}"
    )
    if not (folder / PACKAGE).exists():
        with FileLock(f"{folder}.lock"):
            if not (folder / PACKAGE).exists():
                _build(coq, sources, folder)
    return folder


@cache
def _sources(version: str) -> dict[str, bytes]:
    shipped = resources.files("tactician_store.coq_plugin")
    names = [f"{module}.{kind}" for module in MODULES for kind in ("mli", "ml")]
    compat = "compat_{}_{}.ml".format(*version.split(".")[:2])
    return {
        name: shipped.joinpath(compat if name == "compat.ml" else name).read_bytes()
        for name in (*names, "META", "driver.v")
    }


def _build(coq: Coq, sources: dict[str, bytes], folder: Path) -> None:
    ocamlfind = shutil.which("ocamlfind", path=f"{coq.bin}{os.pathsep}{os.environ.get('PATH', '')}")
    if ocamlfind is None:
        raise TacticianStoreError(f"building the Coq plugin needs OCaml and ocamlfind.\n{INSTALL}")
    compiler = [ocamlfind, "ocamlopt", "-rectypes", "-thread", "-w", "-40-58-70", "-O3"]
    compiler += ["-package", "coq-core.plugins.ltac"]
    commands = (
        ["-for-pack", _PACK.capitalize(), "-c", *(n for n in sources if ".ml" in n)],
        ["-pack", "-o", f"{_PACK}.cmx", *(f"{module}.cmx" for module in MODULES)],
        ["-shared", "-o", f"{_PACK}.cmxs", f"{_PACK}.cmx"],
    )
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        work = Path(scratch, PACKAGE)
        work.mkdir()
        for name, content in sources.items():
            (work / name).write_bytes(content)
        for command in commands:
            run = subprocess.run(
                compiler + command, cwd=work, capture_output=True, errors="replace", check=False
            )
            if run.returncode:
                raise TacticianStoreError(
                    f"cannot build the plugin for Coq {coq.version}:\n"
                    f"{run.stderr.strip()[-1500:]}\n"
                    f"It needs Coq's OCaml development files.\n{INSTALL}"
                )
        folder.mkdir(exist_ok=True)
        work.rename(folder / PACKAGE)

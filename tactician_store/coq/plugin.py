"""Building the OCaml plugin against the user's Coq, once."""

import os
import shutil
import subprocess
import sys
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
    "searching",
    "gaps",
    "server",
)
# Loaded only by the user's own Coq, so that they add no syntax to a file that is ingested.
EDITOR_MODULES = ("journal", "assistant", "editor")
PACKAGE = "tactician-store"
LIBRARY = "library"
_PACKS = {"tactician_store_plugin": MODULES, "tactician_store_editor": EDITOR_MODULES}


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


def plugin_environment(coq: Coq, *, attended: bool = False) -> dict[str, str]:
    """The variables with which Coq finds the plugin. Unless attended, `Suggest` does nothing."""
    folder = build_plugin(coq)
    variables = {"TACTICIAN_STORE_PYTHON": sys.executable}
    for name, ours in (("OCAMLPATH", folder), ("COQPATH", folder / PACKAGE / LIBRARY)):
        paths = (str(ours), *os.environ.get(name, "").split(os.pathsep))
        variables[name] = os.pathsep.join(dict.fromkeys(filter(None, paths)))
    return variables if attended else variables | {"TACTICIAN_STORE_UNATTENDED": "1"}


@cache
def _sources(version: str) -> dict[str, bytes]:
    shipped = resources.files("tactician_store.coq_plugin")
    names = [f"{module}.{kind}" for module in (*MODULES, *EDITOR_MODULES) for kind in ("mli", "ml")]
    compat = "compat_{}_{}.ml".format(*version.split(".")[:2])
    return {
        name: shipped.joinpath(compat if name == "compat.ml" else name).read_bytes()
        for name in (*names, "META", "driver.v", "Tactics.v")
    }


def _build(coq: Coq, sources: dict[str, bytes], folder: Path) -> None:
    ocamlfind = shutil.which("ocamlfind", path=f"{coq.bin}{os.pathsep}{os.environ.get('PATH', '')}")
    if ocamlfind is None:
        raise TacticianStoreError(f"building the Coq plugin needs OCaml and ocamlfind.\n{INSTALL}")
    compiler = [ocamlfind, "ocamlopt", "-rectypes", "-thread", "-w", "-40-58-70", "-O3"]
    compiler += ["-package", "coq-core.plugins.ltac"]
    commands = []
    for pack, modules in _PACKS.items():
        files = [f"{module}.{kind}" for module in modules for kind in ("mli", "ml")]
        commands += [
            [*compiler, "-for-pack", pack.capitalize(), "-c", *files],
            [*compiler, "-pack", "-o", f"{pack}.cmx", *(f"{module}.cmx" for module in modules)],
            [*compiler, "-shared", "-o", f"{pack}.cmxs", f"{pack}.cmx"],
        ]
    commands.append([coq.tool("coqc"), "-q", "-noglob", "-Q", ".", "TacticianStore", "Tactics.v"])
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        work = Path(scratch, PACKAGE)
        (library := work / LIBRARY / "TacticianStore").mkdir(parents=True)
        for name, content in sources.items():
            (work / name).write_bytes(content)
        paths = os.pathsep.join(filter(None, (scratch, os.environ.get("OCAMLPATH"))))
        for command in commands:
            run = subprocess.run(
                command,
                cwd=work,
                env=os.environ | {"OCAMLPATH": paths},
                capture_output=True,
                errors="replace",
                check=False,
            )
            if run.returncode:
                raise TacticianStoreError(
                    f"cannot build the plugin for Coq {coq.version}:\n"
                    f"{run.stderr.strip()[-1500:]}\n"
                    f"It needs Coq's OCaml development files.\n{INSTALL}"
                )
        # Without its source, ingest takes it for a library that has nothing to record.
        (work / "Tactics.vo").rename(library / "Tactics.vo")
        folder.mkdir(exist_ok=True)
        work.rename(folder / PACKAGE)

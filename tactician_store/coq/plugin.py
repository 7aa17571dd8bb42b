"""Building the OCaml plugin against the user's Coq, once."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path

from filelock import FileLock

from tactician_store.coq.advice import how_to_install, too_old
from tactician_store.coq.installation import INSTALL, Coq, anchored, prepended
from tactician_store.coq.modules import COMPAT_PARTS, EDITOR_MODULES, MODULES
from tactician_store.coq.ocaml import OCaml, unsteered
from tactician_store.coq.sources import sources_digest, sources_for
from tactician_store.errors import TacticianStoreError
from tactician_store.runtime.home import cache_folder
from tactician_store.runtime.pruning import note_use

PACKAGE = "tactician-store"
LIBRARY = "library"
PRELOAD = ("-rifrom", "TacticianStore", "Tactics")  # has Coq import `Suggest` and `synth`


def build_plugin(coq: Coq) -> Path:
    """The folder to put on OCAMLPATH. It is built if this Coq or the sources are new."""
    coqtop = Path(coq.command("coqtop")[0]).resolve()
    if not coqtop.exists():
        raise TacticianStoreError(f"there is no coqtop in {coq.bin}.\n{INSTALL}")
    identity = (str(coqtop), coqtop.stat().st_size, coqtop.stat().st_mtime_ns, sources_digest())
    folder = (
        cache_folder("plugin") / f"{coq.version}-{sha256(repr(identity).encode()).hexdigest()[:16]}"
    )
    if not (folder / PACKAGE).exists():
        with FileLock(f"{folder}.lock"):
            if not (folder / PACKAGE).exists():
                _build_somehow(coq, folder)
    note_use(folder)
    return folder


def plugin_environment(coq: Coq, *, attended: bool = False) -> dict[str, str]:
    """The variables with which Coq finds the plugin.

    An attended Coq is the user's own, in the user's folder. Any other runs in a scratch folder, and
    `Suggest` does nothing in it.
    """
    folder, libraries = build_plugin(coq), "ROCQPATH" if coq.is_rocq else "COQPATH"
    variables = coq.variables(folder) | {
        "TACTICIAN_STORE_PYTHON": sys.executable,
        libraries: prepended(libraries, folder / PACKAGE / LIBRARY),
    }
    return variables if attended else anchored(variables) | {"TACTICIAN_STORE_UNATTENDED": "1"}


def _build_somehow(coq: Coq, folder: Path) -> None:
    if (ocaml := OCaml.of(coq.command("coqc"))) is None:
        raise TacticianStoreError(
            f"building the Coq plugin needs OCaml's ocamlopt and ocamlfind.\n{how_to_install(coq)}"
        )
    if (age := too_old(coq, ocaml)) and ocaml.version == ocaml.wanted:
        raise TacticianStoreError(age)
    complaints = []
    for environment in _build_environments(coq, ocaml):
        if (complaint := _build(coq, ocaml, environment, folder)) is None:
            return
        complaints.append(complaint)
    # A package that only the user's variables lead to hides the real complaint.
    complaint = next((each for each in complaints if "not found" not in each), complaints[0])
    advice = "It needs Coq's OCaml development files."
    if ocaml.version != ocaml.wanted:
        advice = (
            f"{coq} was built with OCaml {ocaml.wanted}, but the nearest ocamlopt, in "
            f"{ocaml.compilers}, is {ocaml.version or 'broken'}. Put the ocamlfind and ocamlopt "
            "that built Coq on the PATH, or install Coq again."
        )
    lines = (f"cannot build the plugin for {coq}:", complaint, advice, coq.caveat)
    raise TacticianStoreError("\n".join(filter(None, (*lines, age or how_to_install(coq)))))


def _build_environments(coq: Coq, ocaml: OCaml) -> list[dict[str, str]]:
    """First without the user's OCaml variables, which may be another switch's. Nix needs them."""
    inherited = os.environ | coq.environment()
    inherited["PATH"] = os.pathsep.join([str(ocaml.compilers), inherited.get("PATH", os.defpath)])
    own = unsteered(inherited) | {"OCAMLPATH": str(coq.root.parent)}
    return [own] if own == inherited else [own, inherited]


def _build(coq: Coq, ocaml: OCaml, environment: dict[str, str], folder: Path) -> str | None:
    """What went wrong, if anything did."""
    sources = sources_for(coq.release)
    sources["META"] = sources["META"].replace(b"LTAC", coq.ltac_package.encode())
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        work = Path(scratch, PACKAGE)
        (library := work / LIBRARY / "TacticianStore").mkdir(parents=True)
        for name, content in sources.items():
            (work / name).write_bytes(content)
        packages = {"OCAMLPATH": os.pathsep.join([scratch, environment["OCAMLPATH"]])}
        for command in _commands(coq, ocaml):
            run = subprocess.run(
                command,
                cwd=work,
                env=environment | packages,
                capture_output=True,
                errors="replace",
                check=False,
            )
            if run.returncode:
                return run.stderr.strip()[-1500:]
        # Without its source, ingest takes it for a library that has nothing to record.
        (work / "Tactics.vo").rename(library / "Tactics.vo")
        folder.mkdir(exist_ok=True)
        work.rename(folder / PACKAGE)
    return None


def _commands(coq: Coq, ocaml: OCaml) -> Iterator[list[str]]:
    compiler = [ocaml.ocamlfind, "ocamlopt", "-rectypes", "-thread", "-w", "-40-58-70", "-O3"]
    compiler += ["-alert", "-deprecated", "-package", coq.ltac_package]
    for pack, modules in (
        ("tactician_store_plugin", (*COMPAT_PARTS, *MODULES)),
        ("tactician_store_editor", EDITOR_MODULES),
    ):
        kinds = {module: ("ml",) if module in COMPAT_PARTS else ("mli", "ml") for module in modules}
        files = [f"{module}.{kind}" for module in modules for kind in kinds[module]]
        yield [*compiler, "-for-pack", pack.capitalize(), "-c", *files]
        yield [*compiler, "-pack", "-o", f"{pack}.cmx", *(f"{module}.cmx" for module in modules)]
        yield [*compiler, "-shared", "-o", f"{pack}.cmxs", f"{pack}.cmx"]
    yield [*coq.command("coqc"), "-q", "-noglob", "-Q", ".", "TacticianStore", "Tactics.v"]

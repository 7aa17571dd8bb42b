"""Running coq_makefile with make, or dune, and reading what they compiled."""

import os
import shlex
import subprocess
import tempfile
from pathlib import Path

from tactician_store.coq.installation import find_coq
from tactician_store.project.objectfile import read_object


def write(root, files):
    """Write files. A `Path` in place of a text makes a symbolic link to it."""
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(text, Path):
            (root / name).symlink_to(text)
        else:
            (root / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return root


def make(root):
    """Build a project with coq_makefile."""
    coq = find_coq()
    program = [coq.bin / "rocq", "makefile"] if coq.is_rocq else [coq.bin / "coq_makefile"]
    _run([*program, "-f", "_CoqProject", "-o", "CoqMakefile"], root)
    _run(["make", "-f", "CoqMakefile"], root)


def dune(root):
    """Build a workspace with dune. Gives what `compiled` does."""
    with tempfile.TemporaryDirectory() as programs:
        for name in ("coqc", "coqdep"):  # Rocq need not have programs of these names.
            script = Path(programs, name)
            script.write_text(f'#!/bin/sh\nexec {shlex.join(find_coq().command(name))} "$@"\n')
            script.chmod(0o755)
        path = f"{programs}{os.pathsep}{os.environ['PATH']}"
        _run(["dune", "build", "--root", ".", "-j", "1"], root, PATH=path, DUNE_CACHE="disabled")
    return compiled(root / "_build/default")


def compiled(root):
    """The logical name and the typing flags of each file that has a .vo, by its path."""
    found = {}
    for path in root.rglob("*.vo"):
        glob = path.with_suffix(".glob").read_text().splitlines()
        name = str(path.relative_to(root).with_suffix(".v"))
        found[name] = (glob[1].removeprefix("F"), read_object(path).typing_flags())
    return found


def _run(command, folder, **variables):
    environment = os.environ | variables
    run = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stdout + run.stderr

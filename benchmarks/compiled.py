"""Whether the .vo files that ingest writes export what coqc's do.

    python benchmarks/compiled.py FOLDER... [--jobs 2]

Each folder needs a _CoqProject. A copy of it is built with plain Coq, and then the recording Coq
compiles each file again. Plain Coq prints both .vo files: every constant of the kernel, with its
type and any value that is not opaque, and every name that `Search` finds once the file is imported.
"""

import argparse
import difflib
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import subjects
from coq_text import coqtop

from tactician_store.coq.installation import find_coq
from tactician_store.coq.recorder import record
from tactician_store.project import open_file

_PRINT = """
Require Import {0}. Set Printing All. Set Printing Width 100000.
Remove Search Blacklist "_subproof" "_subterm" "Private_".
Print Namespace {0}. Print Module {0}. Search _ inside {0}.
"""


def exports(folder: Path, module: str, arguments: list[str]) -> list[str]:
    """Of the module whose .vo is in a folder. `arguments` lead to what it requires."""
    (script := folder / "Print.v").write_text(_PRINT.format(module))
    own = ["-Q", str(folder), module.rpartition(".")[0]]
    command = [*coqtop(), "-q", "-batch", "-w", "-all", *arguments, *own, "-l", str(script)]
    return subprocess.check_output(command, cwd=folder, text=True, errors="replace").splitlines()


def differences(root: Path, name: str) -> list[str]:
    """For a file of a project that is built."""
    coq, path = find_coq(), root / name
    file = open_file(coq, path, name)
    printed = []
    for is_ours in (False, True):
        with tempfile.TemporaryDirectory() as scratch:
            compiled = Path(scratch, path.with_suffix(".vo").name)
            if is_ours:
                record(coq, file.unit, compiled=compiled)
            else:
                compiled.write_bytes(path.with_suffix(".vo").read_bytes())
            printed.append(exports(Path(scratch), file.module, list(file.unit.arguments)))
    return list(difflib.unified_diff(printed[0], printed[1], "coqc", "ours", n=0, lineterm=""))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--jobs", type=int, default=2)
    args, differing = parser.parse_args(), 0
    for folder in args.folders:
        with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(args.jobs) as pool:
            root = subjects.write(Path(scratch), texts := subjects.read(folder))
            names, same = sorted(subjects.build(root)), 0
            if unbuilt := sorted(texts.keys() - {"_CoqProject", *names}):
                parser.error(f"plain Coq does not build {folder / unbuilt[0]}.")
            for name, lines in zip(names, pool.map(partial(differences, root), names), strict=True):
                same += not lines
                for line in lines[2:12]:
                    print(f"  {name}: {line[:200]}")
        print(f"{folder.name}: {same} of {len(names)} files export the same", flush=True)
        differing += len(names) - same
    raise SystemExit(bool(differing))


if __name__ == "__main__":
    main()

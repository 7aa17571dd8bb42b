"""How long ingesting a project takes, against building it with coq_makefile and make.

    python benchmarks/against_make.py FOLDER... [--jobs 2]

Each FOLDER has a _CoqProject that lists its files, and is copied. Every ingest goes into a new
store, whose PostgreSQL is up and whose plugin is built. Times are wall time of whole commands.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tactician_store import Store, stop_server
from tactician_store.coq.installation import find_coq
from tactician_store.runtime.home import HOME_VARIABLE
from tactician_store.store import URL_VARIABLE

STORE = str(Path(sys.executable).with_name("tactician-store"))
BUILT = shutil.ignore_patterns("*.vo", "*.vos", "*.vok", "*.glob", "_build", "dune*", ".*")


def timed(folder: Path, *command: str) -> float:
    began = time.monotonic()
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    return time.monotonic() - began


def ingest(folder: Path, home: Path, jobs: str) -> float:
    seconds = timed(folder, STORE, "ingest", ".", "--jobs", jobs)
    with Store() as store:
        store.remove_project(folder.name)
        store.collect()
    shutil.rmtree(home / "build")
    return seconds


def measure(original: Path, scratch: Path, jobs: str) -> None:
    folder = shutil.copytree(original, scratch / original.resolve().name, ignore=BUILT)
    unbuilt = ingest(folder, scratch / "home", jobs)
    coq = find_coq()
    program, *words = ("rocq", "makefile") if coq.is_rocq else ("coq_makefile",)
    timed(folder, str(coq.bin / program), *words, "-f", "_CoqProject", "-o", "Benchmark.mk")
    make = timed(folder, "make", "-f", "Benchmark.mk", "-j", jobs)
    built = ingest(folder, scratch / "home", jobs)
    print(
        f"{folder.name}: make {make:.1f} s, "
        f"ingest before it {unbuilt:.1f} s ({unbuilt / make:.2f}), "
        f"after it {built:.1f} s ({built / make:.2f})",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--jobs", default="2")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        os.environ[HOME_VARIABLE] = str(scratch / "home")
        os.environ.pop(URL_VARIABLE, None)
        try:
            (first := scratch / "First.v").write_text("Goal True. exact I. Qed.\n")
            timed(scratch, STORE, "ingest", first.name)
            for folder in args.folders:
                measure(folder, scratch, args.jobs)
        finally:
            stop_server()


if __name__ == "__main__":
    main()

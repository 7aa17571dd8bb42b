"""The cost of ingesting an installed library, against compiling it with plain coqc.

    python benchmarks/ingest.py [--library Coq] [--jobs 2] [--keep FOLDER]

It ingests into a new store, which is temporary unless --keep names a home for it. CPU time counts
the command, its Coq processes and PostgreSQL. Compiled files go to a temporary folder.
"""

import argparse
import contextlib
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
from memory import largest_child_megabytes

from tactician_store import stop_server
from tactician_store.coq.installation import find_coq
from tactician_store.project import open_file
from tactician_store.runtime.home import HOME_VARIABLE
from tactician_store.store import URL_VARIABLE, Database


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def server_seconds(home: Path) -> float:
    """The postmaster's own time, that of its ended children, and that of its live ones."""
    server = psutil.Process(int(next(home.rglob("postmaster.pid")).read_text().split()[0]))
    seconds = 0.0
    for process in (server, *server.children()):
        with contextlib.suppress(psutil.NoSuchProcess):
            seconds += sum(process.cpu_times()[:4])
    return seconds


def ingest(library: str, jobs: int) -> None:
    command = [str(Path(sys.executable).with_name("tactician-store")), "ingest", "--json"]
    began = time.monotonic()
    run = subprocess.run(
        [*command, "--library", library, "--jobs", str(jobs)], stdout=subprocess.PIPE, check=True
    )
    report = json.loads(run.stdout)
    counts = {key: report[key] for key in ("files_recorded", "proofs", "steps")}
    print(f"ingest: {counts} in {time.monotonic() - began:.1f} s", flush=True)


def compile_all(paths: list[Path], jobs: int, scratch: Path) -> float:
    coq = find_coq()
    files = [open_file(coq, path, str(path)) for path in paths]

    def compile_one(number: int) -> None:
        unit, folder = files[number].unit, scratch / str(number)
        folder.mkdir()
        output = folder / unit.path.with_suffix(".vo").name
        command = [*coq.command("coqc"), "-q", "-noglob", *unit.arguments, "-o", str(output)]
        # The logical name comes from the folder of the output.
        command += ["-Q", str(folder), files[number].module.rpartition(".")[0]]
        subprocess.run([*command, str(unit.path)], cwd=folder, capture_output=True, check=True)

    before = children_seconds()
    with ThreadPoolExecutor(jobs) as pool:
        list(pool.map(compile_one, range(len(files))))
    return children_seconds() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--library", default="Coq")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--keep", type=Path)
    args = parser.parse_args()
    if args.keep and args.keep.exists():
        parser.error(f"{args.keep} exists. Name a new folder.")
    with tempfile.TemporaryDirectory() as scratch:
        home = args.keep or Path(scratch, "home")
        os.environ[HOME_VARIABLE] = str(home)
        os.environ.pop(URL_VARIABLE, None)
        try:
            ingest(args.library, args.jobs)
            ours, server = children_seconds(), server_seconds(home)
            largest = largest_child_megabytes()
            print(
                f"CPU: {ours:.0f} s + {server:.0f} s in PostgreSQL; peak process {largest:.0f} MB"
            )
            ingest(args.library, args.jobs)
            with Database() as database:
                paths = [find_coq().root / file.path for file in database.chosen_files()]
        finally:
            stop_server()
        plain = compile_all(paths, args.jobs, Path(scratch))
    print(f"coqc: {plain:.0f} s of CPU. Ratio: {(ours + server) / plain:.2f}")


if __name__ == "__main__":
    main()

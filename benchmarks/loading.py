"""How long `eval search` spends loading files, against another installation of tactician-store.

    python benchmarks/loading.py OTHER_PROGRAM OTHER_HOME [--timeout 1] [--jobs 2]

Both stores must hold the standard library, and have built their plugins. Loading is all the time
of the jobs that is not part of a lemma's search, start-up included.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path

from tactician_store.runtime.home import HOME_VARIABLE

TARGETS = Path(__file__).with_name("samples") / "stdlib-dev.tsv"


def loading(program: Path, environment: dict[str, str], timeout: float, jobs: int) -> float:
    command = [str(program), "eval", "search", "--json", "--targets", str(TARGETS)]
    command += ["--timeout", str(timeout), "--jobs", str(jobs)]
    began = time.monotonic()
    run = subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
    wall, outcomes = time.monotonic() - began, list(map(json.loads, run.stdout.splitlines()))
    seconds = float(jobs * wall - sum(outcome["seconds"] for outcome in outcomes))
    proved = sum(outcome["status"] == "proved" for outcome in outcomes)
    print(f"{program}: {proved} proved in {wall:.0f} s, loading {seconds:.0f} s", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("home")
    parser.add_argument("--timeout", type=float, default=1)
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    ours = loading(Path(sys.executable).with_name("tactician-store"), {}, args.timeout, args.jobs)
    theirs = loading(args.program, {HOME_VARIABLE: args.home}, args.timeout, args.jobs)
    print(f"ratio: {ours / theirs:.2f}")


if __name__ == "__main__":
    main()

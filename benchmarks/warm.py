"""How long `suggest` takes near the end of a long file, against compiling it with plain coqc.

    python benchmarks/warm.py [FILE...] [--rounds 3]

Each FILE is a path under `coqc -where`. It is copied into a project, which is ingested into the
store as it is, and removed at the end. Times are of the whole command, and medians of the rounds.
Before each first call the warm server is stopped, while PostgreSQL stays up. The command does not
look ahead, so it ends when a terminal would show the quick answers.

First calls are also timed where no proof can be skipped: after an edit of the file's first line,
and in a copy that is not ingested. A call right after that one waits for the deferred proofs.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

from tactician_store import Store
from tactician_store.coq.installation import find_coq
from tactician_store.serve.warm.slots import stop_warm_servers

FILES = ("theories/Lists/List.v", "theories/Reals/RiemannInt.v", "theories/FSets/FMapFacts.v")
PROJECT = "warm-benchmark"
STORE = str(Path(sys.executable).with_name("tactician-store"))


def timed(folder: Path, *command: str) -> float:
    began = time.monotonic()
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if run.returncode or (command[0] == STORE and " 1. " not in run.stdout):
        raise SystemExit(run.stdout + run.stderr)
    return time.monotonic() - began


def last_step(store: Store, name: str) -> int:
    """The line of the second step of the file's last proof that has steps on three lines."""
    for lemma in reversed(store.lemmas(PROJECT, name)):
        lines = sorted({step.line for step in store.proof(PROJECT, name, lemma.line).steps})
        if len(lines) >= 3 and lines[0] > lemma.line:
            return lines[1]
    raise SystemExit(f"{name} has no proof of three lines.")


def measure(store: Store, original: Path, folder: Path, rounds: int) -> None:
    path = Path(shutil.copy(original, folder / f"Long{original.name}"))
    (folder / "_CoqProject").write_text("-Q . Benchmark\n")
    store.ingest(folder, name=PROJECT)
    line, lines = last_step(store, path.name), path.read_bytes().split(b"\n")
    compile_ = (*find_coq().command("coqc"), "-q", "-Q", ".", "Benchmark", path.name)
    times: dict[str, list[float]] = defaultdict(list)

    def ask(case: str, file: Path, text: list[bytes], at: int = line) -> None:
        if not file.exists() or file.read_bytes() != b"\n".join(text):
            file.write_bytes(b"\n".join(text))
        if case.startswith("first"):
            stop_warm_servers()
        command = STORE, "suggest", f"{file.name}:{at}", "--look-ahead", "0"
        times[case].append(timed(folder, *command))

    for _ in range(rounds):
        stop_warm_servers()
        path.write_bytes(b"\n".join(lines))
        times["coqc"].append(timed(folder, *compile_))
        ask("first", path, lines)
        ask("again", path, lines)
        ask("edited", path, [*lines[: line - 1], b"all: idtac.", *lines[line - 1 :]], line + 1)
        ask("first, edited at the top", path, [b"Definition added := 0. " + lines[0], *lines[1:]])
        ask("first, not ingested", new := folder / f"New{original.name}", lines)
        ask("again at once, not ingested", new, lines)
    plain = median(times.pop("coqc"))
    print(f"{original.name}, line {line} of {len(lines)}: coqc {plain:.2f} s")
    for name, own in times.items():
        print(f"  {name:29}{median(own):.2f} s, ratio {median(own) / plain:.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", default=FILES)
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()
    with Store() as store:
        for file in args.files:
            with tempfile.TemporaryDirectory() as folder:
                try:
                    measure(store, find_coq().root / file, Path(folder), args.rounds)
                finally:
                    stop_warm_servers()
                    store.remove_project(PROJECT)


if __name__ == "__main__":
    main()

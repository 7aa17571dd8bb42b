"""How many long proofs `--repair` mends after seeded changes, and with how small a diff.

    python benchmarks/damage.py FOLDER... [--count 12] [--kinds lost swapped] [--no-history]

Each project is ingested whole, copied and changed (see `damages.py`), repaired, and built with
plain Coq. A proof counts if the change broke it and it has 15 or more sentences. The store should
not hold these projects, and does not afterwards.
"""

import argparse
import statistics
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from random import Random

import subjects
from damages import KINDS, Subject
from repairs import forget, log, repair

from tactician_store import Store
from tactician_store.store import Database


def variables(snapshot: int) -> dict[tuple[str, int], tuple[str, ...]]:
    with Database() as database:
        return {
            (file.path, proof.line): proof.text.variables or ()
            for file in database.snapshot_files(snapshot)
            for proof in database.stored_texts(file.version)
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--count", type=int, default=12, help="proofs to break in each project")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--no-history", action="store_true")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--log", type=Path, help="add a JSON line for each broken proof")
    args = parser.parse_args()
    results = defaultdict[str, list[float | None]](list)  # new lines for each place, if mended
    for folder in args.folders:
        with tempfile.TemporaryDirectory() as scratch, Store() as store:
            built = subjects.write(Path(scratch, "whole"), texts := subjects.read(folder))
            subjects.build(built)
            report = store.ingest(built, name=f"damage-{folder.name}")
            taken = variables(report.snapshot or 0)
            if args.no_history:
                forget(store, report.project)
            for kind in args.kinds:
                subject = Subject(built, texts, taken, Random(f"{args.seed}{kind}"), args.count)
                changed, places = KINDS[kind](subject)
                if not places:
                    continue
                broken = subjects.copy_of(built, Path(scratch, kind), changed)
                repairs, errors = repair(store, broken, args.timeout, args.jobs)
                counted = [x for x in repairs if x.is_long and (x.file, x.name) in places]
                log(args.log, counted, project=folder.name, kind=kind, counted=True)
                log(
                    args.log,
                    set(repairs) - set(counted),
                    project=folder.name,
                    kind=kind,
                    counted=False,
                )
                results[kind] += [
                    x.new_lines / places[x.file, x.name] if x.mended else None for x in counted
                ]
                done = f"{sum(x.mended for x in counted)} of {len(counted)}"
                print(f"{folder.name}, {kind}: {done}", *errors, sep="\n  ", file=sys.stderr)
            if not args.no_history:
                forget(store, report.project)
    for kind, each in results.items():
        lines = [count for count in each if count is not None]
        share, median = len(lines) / max(len(each), 1), statistics.median(lines or [0])
        print(
            f"{kind:8} {len(lines):3} of {len(each):3} mended, {share:4.0%}; "
            f"{median:g} new lines for each place"
        )


if __name__ == "__main__":
    main()

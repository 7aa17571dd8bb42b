"""How many proofs `fill` completes from their authors' inductions, case splits and cuts.

    python benchmarks/filling.py OUT.jsonl [--targets SAMPLE] [--timeout 10] [--bare]

The standard library must be in the store. Each lemma has one core, and scope visible.
The steps that lead to one of those stay. With --bare, such a step stays only if it says what one of
those is on, or if the sketch would fail without it. check_proofs.py reads OUT.jsonl.
"""

import argparse
import json
import logging
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import partial
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from statistics import median
from typing import Any

from sketches import Sketcher, UnusableError

from tactician_store import SearchSettings, Store, Target, read_targets
from tactician_store.runtime.schedule import job_count


def of_file(args: argparse.Namespace, targets: Sequence[Target]) -> list[dict[str, Any]]:
    logging.disable(logging.WARNING)
    rows, settings = [], SearchSettings(timeout=args.timeout)
    with Store() as store:
        for target in targets:
            place = target.file, target.line or 0
            steps = store.proof("Coq", *place, name=target.name).steps
            sketcher = Sketcher(store, target, steps)
            try:
                sketch = sketcher.bare() if args.bare else sketcher.with_paths()
            except UnusableError as error:
                print(f"{target.name} has no sketch, and counts as one hole: {error}", flush=True)
                sketch = None
            script, moves = (sketch.script, list(sketch.moves())) if sketch else ("admit.", [])
            outcome = store.fill_script(*place, script, settings, scope="visible", jobs=1).outcome
            kept = sum(move.tactic != "admit" for move in moves)
            rows.append(asdict(outcome) | {"sketch": script, "kept": kept, "steps": len(steps)})
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument(
        "--targets", default=Path(__file__).with_name("samples") / "stdlib-long.tsv"
    )
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--bare", action="store_true")
    args, rows = parser.parse_args(), []
    files = [list(some) for _, some in groupby(read_targets(args.targets), attrgetter("file"))]
    with ProcessPoolExecutor(job_count(None)) as pool, args.out.open("w") as out:
        for some in pool.map(partial(of_file, args), sorted(files, key=len, reverse=True)):
            rows += some
            print(*map(json.dumps, some), sep="\n", file=out, flush=True)
    filled, left = sum(x["filled"] for x in rows), sum(len(x["holes"]) for x in rows)
    kept, steps = (sum(row[key] for row in rows) for key in ("kept", "steps"))
    print(f"{sum(row['status'] == 'proved' for row in rows)} of {len(rows)} proofs are completed")
    print(f"{filled} of {filled + left} holes are filled")
    print(
        f"the sketches keep {kept} of {steps} steps; {sum(not x['kept'] for x in rows)} keep none"
    )
    print(f"a lemma takes {median(row['seconds'] for row in rows):.1f} s at the median")


if __name__ == "__main__":
    main()

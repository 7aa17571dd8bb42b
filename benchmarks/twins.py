"""How many long lemmas are proved when another project holds their proofs.

    python benchmarks/twins.py FOLDER... [--sample 100] [--timeout 5]

The twin is a copy of each project under another logical name. In the second run, every lemma,
definition, constructor and tactic that it declares has a scrambled name too. Each proof is put in
its file and checked by plain Coq. The store should not hold these projects before, and does not
afterwards.
"""

import argparse
import json
import os
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import partial
from pathlib import Path
from random import Random

import subjects
from check_proofs import rejection
from repairs import forget

from tactician_store import SearchSettings, Store, Target


def twin(texts: subjects.Texts, names: dict[str, str]) -> subjects.Texts:
    prefixes = "|".join(map(re.escape, subjects.mounts(texts)[2::3]))
    mount = re.compile(rf"(-[QR]\s+\S+\s+)({prefixes})\b")
    use = re.compile(rf"(From\s+|(?<![\w.]))({prefixes})(?(1)\b)(?=\s+Require|\.\w)")
    return {
        file: subjects.renamed(use.sub(r"\1Twin\2", text), names)
        if file.endswith(".v")
        else mount.sub(r"\1Twin\2", text)
        for file, text in texts.items()
    }


def ingest_renamed(store: Store, folder: Path, texts: subjects.Texts, project: str) -> None:
    """A name that turns out to stand for something of a library too keeps its spelling."""
    names = {name: subjects.scrambled(name) for name in subjects.declared(texts)}
    while True:
        report = store.ingest(subjects.write(folder, twin(texts, names)), name=project)
        said = " ".join(each.message for each in report.failures)
        if not (clashing := [old for old, new in names.items() if new in said]):
            break
        names = {old: new for old, new in names.items() if old not in clashing}
        if report.snapshot:
            forget(store, project)
    print(
        f"{project}: {len(names)} names changed, {len(report.failures)} files failed",
        file=sys.stderr,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--sample", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--timeout", type=float, default=5)
    parser.add_argument("--log", type=Path, help="add a JSON line for each outcome")
    args = parser.parse_args()
    totals = {"same names": [0, 0], "other names": [0, 0]}
    for number, folder in enumerate(args.folders):
        texts, project = subjects.read(folder), f"twin-{folder.name}"
        long = [each for each in subjects.proofs(texts) if each.is_long]
        share = (args.sample - totals["same names"][1]) // (len(args.folders) - number)
        chosen = Random(args.seed).sample(long, min(share, len(long)))
        with tempfile.TemporaryDirectory() as scratch, Store() as store:
            subjects.build(ours := subjects.write(Path(scratch, "ours"), texts))
            targets = [Target(str(ours / x.file), x.lemma.line) for x in chosen]
            flags = [
                str(ours / w) if i % 3 == 1 else w for i, w in enumerate(subjects.mounts(texts))
            ]
            for run, total in totals.items():
                if run == "same names":
                    store.ingest(
                        subjects.write(Path(scratch, "same"), twin(texts, {})), name=project
                    )
                else:
                    ingest_renamed(store, Path(scratch, "other"), texts, project)
                settings = SearchSettings(timeout=args.timeout)
                rows = list(map(asdict, store.prove(targets, settings, jobs=1)))
                forget(store, project)
                with ThreadPoolExecutor(os.cpu_count()) as pool:
                    found = [row for row in rows if row["proof"] is not None]
                    accepted = list(pool.map(partial(rejection, flags=flags), found)).count(None)
                total[:] = total[0] + accepted, total[1] + len(targets)
                print(
                    f"{folder.name}, {run}: {accepted} of {len(targets)}",
                    f"({len(found) - accepted} rejected)",
                    file=sys.stderr,
                )
                if args.log:
                    with args.log.open("a") as out:
                        out.writelines(f"{json.dumps({'run': run} | row)}\n" for row in rows)
    for run, (proved, count) in totals.items():
        print(f"{run:12} {proved:3} of {count}")


if __name__ == "__main__":
    main()

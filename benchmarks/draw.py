"""Draw a seeded sample of a library's lemmas from files that the shipped model has not seen.

    python benchmarks/draw.py --project Coq --count 300 --seed 1 [--skip FILE]... > sample.tsv

Those are the files that `train` holds out, and those of the samples that its command leaves out.
The lemmas of those samples are not drawn, since the search was tuned on them.
"""

import argparse
import random
from pathlib import Path

from tactician_store import read_targets
from tactician_store.coq.installation import find_coq
from tactician_store.store import Database
from tactician_store.train import syllabus

LEFT_OUT = [
    Path(__file__).with_name("samples") / name for name in ("stdlib-dev.tsv", "stdlib-fresh.tsv")
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--project", action="append", required=True)
    parser.add_argument("--count", type=int, required=True, help="for each project")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--skip", action="append", default=[], help="a file's name, as in List.v")
    parser.add_argument("--least-steps", type=int, default=1)
    args = parser.parse_args()
    coq, tuned_on = find_coq(), [target for table in LEFT_OUT for target in read_targets(table)]
    left_out, rows = syllabus.modules_of(coq, tuned_on), list[tuple[str, int, str]]()
    known = {(target.file, target.line) for target in tuned_on}
    for project in args.project:
        with Database() as database:
            chapters = syllabus.chapters(database, coq, [project], [])
        unseen = left_out | {chapter.module for chapter in syllabus.divided(chapters)[1]}
        lemmas = sorted(
            (str(chapter.path.relative_to(coq.root)), target.line or 0, target.name or "")
            for chapter in chapters
            if chapter.module in unseen and chapter.path.name not in args.skip
            for target, steps in chapter.lemmas
            if steps >= args.least_steps
        )
        lemmas = [lemma for lemma in lemmas if lemma[:2] not in known]
        rows += random.Random(args.seed).sample(lemmas, args.count)
    for row in (("file", "line", "name"), *sorted(rows)):
        print(*row, sep="\t")


if __name__ == "__main__":
    main()

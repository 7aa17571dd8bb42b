"""The predictor `learned` against `tfidf`, on files that its weights were not trained on.

    python benchmarks/prediction.py [--project Coq] [--sample 3000]

The shipped model has seen no file that a sample in benchmarks/samples names, and those are the
files scored here, without intra-lemma learning. Coq does not run, so no lemma is retrieved.
"""

import argparse
from collections import Counter
from pathlib import Path
from typing import Any

from tactician_store import read_targets
from tactician_store.evaluate.predicting import file_jobs, score_file
from tactician_store.evaluate.targets import project_files
from tactician_store.index.scope import Limit
from tactician_store.runtime.workers import Workers
from tactician_store.session.warm_state import WarmState
from tactician_store.store import Database

VARIANTS = (("tfidf", False), ("learned", False))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--project", default="Coq")
    parser.add_argument("--sample", type=int, default=3000)
    args = parser.parse_args()
    samples = Path(__file__).parent.glob("samples/*.tsv")
    unseen = {target.file for path in samples for target in read_targets(path)}
    steps, counts = 0, Counter[Any]()
    with Database() as database:
        files = [file for file in project_files(database, args.project) if file.path in unseen]
        jobs = file_jobs(database, files, VARIANTS, Limit(), args.sample, 0)
        for more, found in Workers(WarmState(database)).run(score_file, jobs, 2):
            steps += more
            counts += found
    for depth in (1, 10):
        plain, ours = (
            sum(counts[variant, k] for k in range(depth)) / steps for variant in VARIANTS
        )
        print(f"top {depth} of {steps}: tfidf {plain:.1%}, learned {ours:.1%}, {ours / plain:.2f}x")


if __name__ == "__main__":
    main()

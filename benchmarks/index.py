"""Speed of the forest and of exact Jaccard, and the forest's recall, on one core.

    python benchmarks/index.py [--project Coq]

The project must have been ingested. Each index holds whole files, drawn with a seed. Queries
are a seeded sample of those steps, and a step is never counted as its own neighbour. A
prediction goes from a goal's features to ten ranked tactics. Recall is the share of the exact ten
nearest steps that the forest finds; of steps that tie for tenth place, any will do.
"""

import argparse
import random
import time
from collections.abc import Callable, Sequence

import numpy as np
from datasketch import MinHash, MinHashLSHForest

from tactician_store.candidates.context import Context
from tactician_store.evaluate.targets import project_files
from tactician_store.index.arrays import Array
from tactician_store.index.catalog import Catalog
from tactician_store.index.corpus import Corpus, SegmentRows
from tactician_store.index.matrix import Matrix
from tactician_store.index.segment import Segment
from tactician_store.predict.exact import Jaccard, shingles
from tactician_store.predict.lshf import LshForest
from tactician_store.predict.prediction import best_tactics
from tactician_store.records import SHINGLES, SIGNATURES, Goal
from tactician_store.store import Database

Neighbours = Callable[[Array], tuple[Array, Array]]


def datasketch_forest(segment: Segment) -> Neighbours:
    """datasketch's own class, over-fetching and re-ranking as ours does."""
    matrix, forest = Matrix.of(segment, SHINGLES, "state"), MinHashLSHForest(SIGNATURES.length, 32)
    blank = MinHash(SIGNATURES.length, SIGNATURES.seed, hashfunc=int)

    def minhash(features: Array) -> MinHash:
        signed = blank.copy()
        signed.update_batch(features.tolist())
        return signed

    for row in range(len(segment)):
        forest.add(row, minhash(shingles(segment.goal(row))))
    forest.index()

    def neighbours(features: Array) -> tuple[Array, Array]:
        rows = np.array(forest.query(minhash(features), 400))
        shared = matrix.overlap_of(rows, features)
        return rows, Jaccard.metric(shared, len(features), matrix.sizes[rows])

    return neighbours


def per_second(predict: Callable[[Goal, int, Context], object], goals: Sequence[Goal]) -> float:
    context = Context()
    predict(goals[0], 10, context)
    began = time.perf_counter()
    for goal in goals:
        predict(goal, 10, context)
    return len(goals) / (time.perf_counter() - began)


def recall(neighbours: Neighbours, exact: Jaccard, queries: dict[int, Goal]) -> float:
    found = 0
    for row, goal in queries.items():
        features = shingles(goal)
        truth = exact.scores(features)
        truth[row] = -1
        steps, _ = neighbours(features)
        found += min(10, int(np.count_nonzero(truth[steps] >= np.partition(truth, -10)[-10])))
    return found / (10 * len(queries))


def measure(segment: Segment, count: int, with_datasketch: bool) -> None:
    corpus = Corpus([SegmentRows(segment)])
    rows = random.Random(0).sample(range(len(segment)), min(count, len(segment)))
    queries = {row: segment.goal(row) for row in rows}
    goals, exact, forest = list(queries.values()), Jaccard(corpus), LshForest(corpus)
    line = f"{len(segment):>8,} steps: exact {per_second(exact.predict, goals):6,.0f}/s"
    line += f"; forest {per_second(forest.predict, goals):6,.0f}/s"
    line += f", recall {recall(forest.neighbours, exact, queries):.3f}"
    if with_datasketch and len(segment) < 150_000:
        theirs = datasketch_forest(segment)
        speed = per_second(lambda g, k, _: best_tactics(corpus, *theirs(shingles(g)), k), goals)
        line += f"; MinHashLSHForest {speed:6,.0f}/s, recall {recall(theirs, exact, queries):.3f}"
    print(line, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--project", default="Coq")
    parser.add_argument("--queries", type=int, default=1000)
    parser.add_argument("--datasketch", action="store_true", help="also its own class, to 10^5")
    args = parser.parse_args()
    with Database() as database:
        catalog = Catalog(database)
        files = [catalog.file(file.version) for file in project_files(database, args.project)]
    random.Random(0).shuffle(files)
    sizes = np.cumsum([len(file) for file in files])
    for count in sorted(
        {*(sizes.searchsorted([10**4, 10**5]) + 1).clip(max=len(files)), len(files)}
    ):
        measure(Segment.join(files[:count]), args.queries, args.datasketch)


if __name__ == "__main__":
    main()

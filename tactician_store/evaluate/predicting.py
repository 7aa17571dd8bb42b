"""How often a predictor ranks the author's tactic high."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from tactician_store.candidates.context import Context
from tactician_store.errors import TacticianStoreError
from tactician_store.evaluate.runs import open_run
from tactician_store.evaluate.targets import chosen, project_files
from tactician_store.index.arrays import starts_of
from tactician_store.index.catalog import Catalog
from tactician_store.index.scope import Limit
from tactician_store.index.segment import Segment
from tactician_store.predict.registry import predictor_named
from tactician_store.reporting import Progress
from tactician_store.results import PredictionScore
from tactician_store.runtime.workers import Workers
from tactician_store.session.memories import ProofsAbove, StoreView
from tactician_store.session.warm_state import WarmState
from tactician_store.store import Database, StoredFile

DEPTH = 30
Variant = tuple[str, bool]  # predictor, intra-lemma


@dataclass(frozen=True)
class FileJob:
    version: str
    requirements: Sequence[str]
    rows: Sequence[int]
    variants: Sequence[Variant]
    limit: Limit


def evaluate_prediction(
    workers: Workers,
    project: str,
    variants: Sequence[Variant],
    *,
    limit: str | None,
    sample: int | None,
    seed: int,
    name: str | None,
    count: int,
    progress: Progress | None,
) -> str:
    """Score each variant on the same steps, and give the name of the stored run."""
    for predictor, _ in variants:
        predictor_named(predictor)
    database = workers.warm.database
    files = project_files(database, project)
    if not any(file.steps for file in files):
        raise TacticianStoreError(f"{project} has no steps. Choose a project with tactic proofs.")
    jobs = file_jobs(database, files, variants, Limit.parse(limit), sample, seed)
    total = sum(len(job.rows) for job in jobs)
    configuration = {
        "project": project,
        "variants": [list(variant) for variant in variants],
        "limit": limit,
        "sample": sample,
        "seed": seed,
    }
    run = open_run(database, "predict", configuration, len(variants), name=name, stem="predict")
    if len(run.scores) == len(variants):
        return run.name
    counts: Counter[tuple[Variant, int | str]] = Counter()
    done = 0
    for steps, found in workers.run(score_file, jobs, count):
        counts += found
        done += steps
        if progress:
            progress("predicting", done, total)
    for variant in variants:
        curve = tuple(hits / total for hits in accumulate(counts[variant, k] for k in range(DEPTH)))
        highest = counts[variant, "known"] / total
        score = PredictionScore(*variant, total, curve[0], curve[9], highest, curve)
        database.add_score(run.id, score)
    return run.name


def file_jobs(
    database: Database,
    files: Sequence[StoredFile],
    variants: Sequence[Variant],
    limit: Limit,
    sample: int | None,
    seed: int,
) -> list[FileJob]:
    """A seeded sample of the files' steps, by file."""
    starts = starts_of([file.steps for file in files])
    steps = np.array(chosen(int(starts[-1]), sample, seed))
    edges, jobs = database.requirements(file.version for file in files), []
    for file, start, stop in zip(files, starts, starts[1:], strict=False):
        if rows := (steps[(start <= steps) & (steps < stop)] - start).tolist():
            jobs.append(FileJob(file.version, _closure(edges, file.version), rows, variants, limit))
    return jobs


def _closure(edges: Mapping[str, Sequence[str]], version: str) -> list[str]:
    """All that a version requires, in the order in which Coq loads it."""
    order, seen, stack = [], {version}, [(version, iter(edges.get(version, ())))]
    while stack:
        if (required := next((v for v in stack[-1][1] if v not in seen), None)) is None:
            order.append(stack.pop()[0])
        else:
            seen.add(required)
            stack.append((required, iter(edges.get(required, ()))))
    return order[:-1]


def stored_context(own: Segment, row: int) -> Context:
    """The lemma's name, and the tactic that made a step's goal."""
    proof, parent = own.owner("proof", row), int(own.columns["parent"][row])
    previous = None if parent < 0 else own.tactic(own.starts("proof")[proof] + parent).text
    return Context(own.proof_name(proof).rpartition(".")[2], previous)


def score_file(warm: WarmState, job: FileJob, _: Progress) -> Iterator[tuple[int, Counter[Any]]]:
    own = Catalog(warm.database).file(job.version)
    view = StoreView("visible", tuple(job.requirements), job.limit)
    warm.memories.refresh()
    counts: Counter[tuple[Variant, int | str]] = Counter()
    for variant in job.variants:
        name, intra_lemma = variant
        predictor, proof = None, -1
        for row in job.rows:
            if predictor is None or intra_lemma or proof != own.owner("proof", row):
                proof = own.owner("proof", row)
                above = ProofsAbove.before_step(own, row, intra_lemma=intra_lemma)
                predictor = warm.memories.predictor(name, view, above)
            corpus, truth = predictor.corpus, own.tactic(row).text
            known = bool((corpus.live & (corpus.texts == own.texts[row])).any())
            counts[variant, "known"] += known
            if known or predictor.writes_new_tactics:
                ranked = predictor.predict(own.goal(row), DEPTH, stored_context(own, row))
                counts.update(
                    (variant, k) for k, found in enumerate(ranked) if found.tactic == truth
                )
    yield len(job.rows), counts

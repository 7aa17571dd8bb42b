"""How many lemmas a search proves."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from hashlib import sha256
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.errors import TacticianStoreError
from tactician_store.evaluate.runs import open_run
from tactician_store.project.sources import read_source
from tactician_store.prove.job import ProveRequest
from tactician_store.prove.workers import prove_all
from tactician_store.results import Outcome, Run
from tactician_store.runtime.workers import Workers
from tactician_store.search.registry import STRATEGIES
from tactician_store.session.sources import find_source
from tactician_store.settings import SearchSettings, Target


def label(settings: SearchSettings) -> str:
    predictor = None if STRATEGIES[settings.strategy].external else settings.predictor
    without = (f"no-{name}" for name in settings.without)
    parts = (settings.strategy, predictor, settings.limit, *without, f"{settings.timeout:g}s")
    return "-".join(filter(None, parts))


def _configuration(settings: SearchSettings) -> dict[str, object]:
    """It has no `without` if that is empty, so that a run of the first release can be resumed."""
    fields = asdict(settings)
    return fields | {"without": list(without)} if (without := fields.pop("without")) else fields


def evaluate_search(
    workers: Workers,
    coq: Coq,
    targets: Sequence[Target],
    all_settings: Sequence[SearchSettings],
    *,
    name: str | None,
    flags: Sequence[str],
    count: int,
    scheduler: str | None,
    trace: Path | None,
) -> Iterator[tuple[str, Outcome]]:
    """Each run's name with each lemma's outcome: first those stored before an interruption."""
    database, targets = workers.warm.database, list(dict.fromkeys(targets))
    if not targets or any(target.line is None or not target.name for target in targets):
        raise TacticianStoreError("an evaluation needs lemmas, each with a file, line and name.")
    identity = sha256(repr(sorted((t.file, t.line, t.name) for t in targets)).encode())
    for file in sorted({target.file for target in targets}):
        identity.update(read_source(find_source(coq, file), file))
    shared = {"scope": "visible", "flags": list(flags), "targets": identity.hexdigest()[:16]}
    runs: dict[SearchSettings, Run] = {}
    for settings in all_settings:
        runs[settings] = open_run(
            database,
            "search",
            _configuration(settings) | shared,
            len(targets),
            name=f"{name}-{label(settings)}" if name and len(all_settings) > 1 else name,
            stem=label(settings),
            coq_version=coq.version,
        )
    work: dict[Target, list[SearchSettings]] = {target: [] for target in targets}
    for settings, run in runs.items():
        done = {Target(outcome.file, outcome.line, outcome.name) for outcome in run.outcomes}
        for target in work.keys() - done:
            work[target].append(settings)
        yield from ((run.name, outcome) for outcome in run.outcomes)
    request = ProveRequest("visible", tuple(flags), trace=trace)
    for settings, outcome in prove_all(workers, coq, work, request, count, scheduler):
        database.add_outcome(runs[settings].id, outcome)
        yield runs[settings].name, outcome

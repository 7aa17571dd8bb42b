"""Running several searches on the same lemmas, for the benchmarks that compare them."""

import json
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

from tactician_store import Outcome, SearchSettings, Target
from tactician_store.coq.installation import find_coq
from tactician_store.prove.job import ProveRequest
from tactician_store.prove.workers import prove_all
from tactician_store.remote.database import open_database
from tactician_store.runtime.schedule import job_count
from tactician_store.runtime.workers import Workers
from tactician_store.session.warm_state import WarmState


def search(
    targets: Sequence[Target], all_settings: Sequence[SearchSettings], request: ProveRequest
) -> dict[SearchSettings, list[Outcome]]:
    """One lemma a core."""
    found: dict[SearchSettings, list[Outcome]] = {settings: [] for settings in all_settings}
    work = dict.fromkeys(targets, all_settings)
    with open_database() as database, closing(WarmState(database)) as warm:
        for settings, outcome in prove_all(
            Workers(warm), find_coq(), work, request, job_count(None)
        ):
            found[settings].append(outcome)
    return found


def compare(runs: Mapping[str, list[Outcome]], proofs: Path) -> None:
    """Print each run against the first, and write every outcome for `check_proofs.py`."""
    proved = {name: {(o.file, o.line) for o in run if o.proof} for name, run in runs.items()}
    first = next(iter(proved.values()))
    for name, lemmas in proved.items():
        gained, lost = len(lemmas - first), len(first - lemmas)
        print(f"{name:32} {len(lemmas):4} of {len(runs[name])}  (+{gained}, -{lost})")
    outcomes = (outcome for run in runs.values() for outcome in run)
    proofs.write_text("".join(f"{json.dumps(asdict(outcome))}\n" for outcome in outcomes))

"""What each tool does, in a worker process. A call lists or yields its results."""

import atexit
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from tactician_store import (
    FoundLemma,
    OpenGoals,
    Outcome,
    SearchSettings,
    ShownLemma,
    Store,
    StoredProof,
    Suggestion,
    TacticianStoreError,
    Target,
)
from tactician_store.find.finder import Query
from tactician_store.reporting import LOGGER, Progress
from tactician_store.serve.agents import writes
from tactician_store.session.warm_state import WarmState
from tactician_store.settings import DEFAULT_PREDICTOR

Call = Callable[..., Iterable[Any]]
Goal = tuple[str | None, int | None, str | None, Sequence[str]]  # file, line, goal and requires


def perform(
    warm: WarmState, job: tuple[Call, tuple[Any, ...]], progress: Progress
) -> Iterator[Any]:
    """An error is given as a result, so that the worker stays warm."""
    call, arguments = job
    try:
        yield from call(_store(warm.database.url), progress, *arguments)
    except (TacticianStoreError, OSError) as error:
        yield TacticianStoreError(str(error))


@cache
def _store(url: str | None) -> Store:
    atexit.register((store := Store(url)).close)
    store._warm.sessions.defers = True
    return store


def suggest(
    store: Store, progress: Progress, asked: Goal, k: int, predictor: str = DEFAULT_PREDICTOR
) -> list[Suggestion]:
    def tell(quick: list[Suggestion]) -> None:
        progress(f"looking for a proof; so far: {' | '.join(x.tactic for x in quick)}", 0, 0)

    file, line, goal, requires = asked
    if goal is not None and file is None:
        return store.suggest_for_goal(goal, requires=requires, k=k, predictor=predictor)
    if goal is None and file is not None and line is not None:
        check = predictor == DEFAULT_PREDICTOR
        return store.suggest(file, line, k=k, predictor=predictor, check=check, early=tell)
    raise TacticianStoreError("Give either file and line, or goal.")


def similar_proofs(store: Store, progress: Progress, asked: Goal, k: int) -> Iterable[StoredProof]:
    alike = suggest(store, progress, asked, min(8 * k, 1000), "tfidf")
    proofs: dict[tuple[str, str, str], StoredProof] = {}
    for source in (source for each in alike for source in each.sources[:1]):
        if len(proofs) < k and (key := (source.project, source.file, source.lemma)) not in proofs:
            with suppress(TacticianStoreError):  # it is in a file that is not stored
                proof = store.proof(source.project, source.file, source.line)
                if proof.lemma.rpartition(".")[2] == source.lemma:
                    proofs[key] = proof
    return proofs.values()


def run(
    store: Store, _: Progress, file: str, line: int, script: str, timeout: float
) -> list[OpenGoals]:
    return [store.try_script(file, line, script, timeout=timeout)]


def prove(
    store: Store,
    progress: Progress,
    target: Target,
    timeout: float,
    script: str | None,
    write: bool,
) -> Iterator[Outcome | writes.Event]:
    settings, outcomes = SearchSettings(timeout=timeout), []
    if script is None:
        found = store.prove([target], settings, keep_begun=write, progress=progress)
    elif target.line is None:
        raise TacticianStoreError("A script starts from a line. Give that too.")
    else:
        found = iter(
            [store.prove_from(target.file, target.line, script, settings, progress=progress)]
        )
    for outcome in found:
        outcomes.append(outcome)
        yield outcome
    if not outcomes:
        LOGGER.warning("No lemma there is Admitted.")
    if write:
        yield from writes.write(store.patches(outcomes))


def repair(
    store: Store, progress: Progress, target: Target, timeout: float, write: bool
) -> Iterator[Outcome | writes.Event]:
    outcomes = []
    for outcome in store.prove(
        [target], SearchSettings(timeout=timeout), repair=True, progress=progress
    ):
        outcomes.append(outcome)
        yield outcome
    if not outcomes:
        LOGGER.warning("No proof there is broken.")
    if write:
        yield from writes.write(store.patches(outcomes))


def find(store: Store, _: Progress, query: Query, k: int, offset: int) -> list[FoundLemma]:
    return store.find(**query._asdict(), k=k, offset=offset)


def show(store: Store, _: Progress, name: str, projects: Sequence[str]) -> list[ShownLemma]:
    return store.show(name, projects=projects)

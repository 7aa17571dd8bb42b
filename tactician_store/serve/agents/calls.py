"""What each tool does, in a worker process. A call lists or yields its results."""

import atexit
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from textwrap import dedent
from typing import Any

from tactician_store import (
    Diagnostic,
    FoundLemma,
    OpenGoals,
    Outcome,
    Printed,
    SearchSettings,
    ShownLemma,
    Store,
    StoredProof,
    Suggestion,
    TacticianStoreError,
    Target,
    Verification,
)
from tactician_store.find.finder import Query
from tactician_store.reporting import LOGGER, Progress
from tactician_store.serve.agents import writes
from tactician_store.serve.agents.filled import Filled
from tactician_store.session.warm_state import WarmState

Call = Callable[..., Iterable[Any]]
Goal = tuple[str | None, int | None, str | None, Sequence[str]]  # file, line, goal and requires
_EITHER = "Give either file and line, or goal."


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


def suggest(store: Store, progress: Progress, asked: Goal, k: int) -> list[Suggestion]:
    def tell(quick: list[Suggestion]) -> None:
        progress(f"looking for a proof; so far: {' | '.join(x.tactic for x in quick)}", 0, 0)

    file, line, goal, requires = asked
    if goal is not None and file is None:
        return store.suggest_for_goal(goal, requires=requires, k=k)
    if goal is None and file is not None and line is not None:
        return store.suggest(file, line, k=k, early=tell)
    raise TacticianStoreError(_EITHER)


def similar_proofs(store: Store, _: Progress, asked: Goal, k: int) -> list[StoredProof]:
    file, line, goal, requires = asked
    if goal is not None and file is None:
        return store.similar_proofs_for_goal(goal, requires=requires, k=k)
    if goal is None and file is not None and line is not None:
        return store.similar_proofs(file, line, k=k)
    raise TacticianStoreError(_EITHER)


def run(
    store: Store, _: Progress, file: str, line: int, script: str, timeout: float
) -> list[OpenGoals]:
    return [store.try_script(file, line, script, timeout=timeout, advise=True)]


def query(
    store: Store, _: Progress, place: tuple[str, int], command: str, script: str, timeout: float
) -> list[Printed]:
    return [store.query(*place, command, script=script, timeout=timeout)]


def check(store: Store, _: Progress, file: str) -> list[Diagnostic]:
    if not (found := store.check(file)):
        LOGGER.warning("The file has no error and no open proof.")
    return found


def verify(store: Store, _: Progress, file: str, name: str) -> list[Verification]:
    return [store.verify(file, name)]


def fill(
    store: Store,
    progress: Progress,
    place: tuple[str, int],
    script: str | None,
    timeout: float,
    write: bool,
) -> Iterator[Filled | writes.Event]:
    settings = SearchSettings(timeout=timeout)
    if script is None:
        outcome, *_ = store.fill([Target(*place)], settings, progress=progress)
        text = dedent(outcome.proof or outcome.partial or "").strip("\n").rstrip()
    else:
        filling = store.fill_script(*place, script, settings, progress=progress)
        outcome, text = filling.outcome, filling.script
    yield Filled.of(outcome, text)
    if write:
        yield from writes.write(store.patches([outcome]))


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


def find(
    store: Store, _: Progress, asked: Query, k: int, offset: int, near: Sequence[str]
) -> list[FoundLemma]:
    text, about, uses, pattern, projects, _without = asked
    conditions: dict[str, Any] = {"about": about, "uses": uses, "pattern": pattern}
    return store.find(text, **conditions, projects=projects, k=k, offset=offset, near=near)


def show(
    store: Store, _: Progress, name: str, projects: Sequence[str], near: Sequence[str]
) -> list[ShownLemma]:
    return store.show(name, projects=projects, near=near)

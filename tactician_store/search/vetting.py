"""Second looks at a proof that Coq accepts: what it rests on, and how it is written."""

from collections.abc import Callable, Iterable

from tactician_store.candidates.wording import words
from tactician_store.coq.runner import REFUTING_EFFORT, Runner
from tactician_store.results import falsity
from tactician_store.script.script import Script
from tactician_store.search.problem import Problem

_TESTING_SECONDS = 2.0  # that the premises of a proof found at the last moment may still take
_CHOOSY_SECONDS = 5.0


def bar_false_premises(runner: Runner, assumptions: Iterable[str] | None, text: str) -> str | None:
    """Look for a counterexample to each assumption of a proof, and bar those that have one.

    If any has, this says so. Where the assumptions are not known, the names in the text serve.
    """
    if assumptions is None or assumptions:
        runner.extend(_TESTING_SECONDS)
    names = sorted(words(text)) if assumptions is None else assumptions
    found = runner.false_lemmas((x for x in names if x not in runner.barred), REFUTING_EFFORT)
    runner.bar({name: falsity(values) for name, values in found.items()})
    causes = [f"{name.rpartition('.')[2]}, which {runner.barred[name]}" for name in found]
    return f"It rests on {', and on '.join(causes)}." if causes else None


def unblemished(
    search: Callable[[Problem], Script | None], problem: Problem, script: Script | None
) -> Script | None:
    """The script, or if it has a blemish, one without that a short second search finds."""
    if script is None or not script.blemishes or problem.runner.seconds_left() <= 0:
        return script
    followed = problem.replay.used if problem.replay else []
    with problem.runner.choosy(_CHOOSY_SECONDS):
        other = search(problem._replace(on_unfinished=None))
    if other is not None and not other.blemishes:
        return other
    if problem.replay:
        problem.replay.used = followed
    return script

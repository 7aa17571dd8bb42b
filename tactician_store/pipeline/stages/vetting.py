"""Testing the axioms and admitted lemmas under a proof, in case one is false."""

from collections.abc import Iterable

from tactician_store.budget import OVERTIME_SECONDS, REFUTING_EFFORT
from tactician_store.candidates.wording import last_name, words
from tactician_store.coq.runner import Runner
from tactician_store.pipeline.work import Work
from tactician_store.results import falsity


def run(work: Work) -> str | None:
    """Why the outcome's proof, or a partial one that a search found, does not count."""
    outcome = work.outcome
    text = outcome.partial if outcome.goals else outcome.proof
    if text is None or outcome.assumptions == () or not work.refutes:
        return None
    return bar_false_premises(work.subject.start(), outcome.assumptions, text)


def bar_false_premises(runner: Runner, assumptions: Iterable[str] | None, text: str) -> str | None:
    """Look for a counterexample to each assumption of a proof, and bar those that have one.

    If any has, this says so. Where the assumptions are not known, the names in the text serve.
    """
    runner.extend(OVERTIME_SECONDS)
    checker, names = runner.checker, sorted(words(text)) if assumptions is None else assumptions
    found = checker.false_lemmas(names, REFUTING_EFFORT)
    new = {name: falsity(values) for name, values in found.items() if name not in checker.barred}
    checker.bar(new)
    causes = [f"{last_name(name)}, which {reason}" for name, reason in new.items()]
    return f"It rests on {', and on '.join(causes)}." if causes else None

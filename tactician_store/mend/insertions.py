"""Putting in a tactic that the ranking offers, where one has been lost or no longer fits."""

from collections.abc import Iterator
from functools import partial

from tactician_store.mend.case import FailureCase, Idea, Ideas
from tactician_store.mend.draft import TACTIC, Draft, Sentence, spliced

_BATCHES = ((2.3, 0, 30), (3.6, 30, 100), (5.0, 100, 400))  # each one's cost, and ranks
_USUAL = ("intros", "intro", "simpl", "symmetry", "subst", "simpl in *", "split", "exfalso", "red")


def ideas(case: FailureCase) -> Ideas:
    attempt = case.attempt
    places = {attempt.at: 0.0} | case.suspicion
    for at, cost in places.items():
        if attempt.states[at].focused:
            yield Idea(1.0 + cost, partial(_usual, case, at))
            for more, start, stop in _BATCHES if case.context.prover else ():
                yield Idea(more + 1.3 * cost, partial(_ranked, case, at, start, stop), True)


def _usual(case: FailureCase, at: int) -> Iterator[Draft]:
    goal = case.goal(at)
    assert goal is not None
    pairs = zip(goal.names, goal.hypotheses, strict=True)
    turned = [f"symmetry in {name}" for name, term in pairs if " = " in term.text][-6:]
    # An author repeats the same few sentences.
    own = [x.text for x in case.draft if x.role == TACTIC and x.origin is not None]
    repeated = sorted(set(own), key=lambda text: (-own.count(text), len(text), text))[:12]
    for text in (*map(case.context.sentence, (*_USUAL, *turned)), *repeated):
        yield spliced(case.draft, at, at, Sentence(text))


def _ranked(case: FailureCase, at: int, start: int, stop: int) -> Iterator[Draft]:
    assert case.context.prover is not None
    draft = case.draft
    for tactic in case.context.prover.ranked(case.attempt.states[at])[start:stop]:
        new = Sentence(case.context.sentence(tactic))
        yield spliced(draft, at, at, new)
        if at in case.suspicion:
            yield spliced(draft, at, at + 1, new)

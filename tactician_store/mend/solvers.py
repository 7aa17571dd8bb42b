"""Naming the solver of `firstorder` and `intuition`, whose default has grown weaker."""

from collections.abc import Iterator
from functools import partial

from tactician_store.mend.case import FailureCase, Idea, Ideas
from tactician_store.mend.draft import Draft
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tactics import body

_BARE = Shape("$verb:intuition|dintuition|firstorder $;")
_COST = 0.3


def ideas(case: FailureCase) -> Ideas:
    """For the whole proof at once, since a goal that one leaves is met by the next sentence."""
    if any(with_solver(each.text, "auto") != each.text for each in case.draft):
        yield Idea(_COST, partial(_drafts, case.draft))


def _drafts(draft: Draft) -> Iterator[Draft]:
    for solver in ("lia", "auto with *"):
        yield tuple(each._replace(text=with_solver(each.text, solver)) for each in draft)


def with_solver(sentence: str, solver: str, verbs: tuple[str, ...] = ()) -> str:
    """Such a tactic takes in all that follows it, so before a semicolon it needs parentheses."""
    changes = {}
    for verb in (match.parts["verb"] for match in _BARE.search(body(sentence))):
        is_last = not sentence[verb.stop :].lstrip().startswith(";")
        if not verbs or verb.text in verbs:
            changes[verb] = f"{verb.text} {solver}" if is_last else f"({verb.text} {solver})"
    return body(sentence).edited(changes)

"""A stored proof cut down to its inductions, case splits and cuts, with `admit` elsewhere."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from tactician_store import Store, StoredStep, Target
from tactician_store.script.script import ADMIT, Move, with_bullets

_IDEA = re.compile(
    r"(?:(?:dependent|functional|simple) )?e?(?:induction|destruct|case|case_eq|elim|inversion"
    r"|inversion_clear|assert|enough|cut|have|suff|suffices|wlog)\b"
)
# These say what an induction or a case split is on.
_PREPARES = re.compile(r"(?:intros?|revert|generalize|remember|set|pose|pattern|move)\b")


@dataclass(frozen=True)
class Sketch:
    """A tactic, and a sketch for each goal that it leaves."""

    tactic: str
    below: tuple["Sketch", ...] = ()

    def moves(self) -> Iterator[Move]:
        yield Move(self.tactic, len(self.below))
        for each in self.below:
            yield from each.moves()

    @property
    def script(self) -> str:
        return with_bullets(list(self.moves())) or ""


HOLE = Sketch(ADMIT.tactic)


class UnusableError(Exception):
    """The stored steps do not run one after another, as when a later one settles an evar."""


class Sketcher:
    def __init__(self, store: Store, target: Target, steps: Sequence[StoredStep]) -> None:
        self._store, self._place, self._steps = store, (target.file, target.line or 0), steps

    def with_paths(self) -> Sketch:
        """It keeps every step that leads to one of those."""
        return self._from(0, "")

    def bare(self) -> Sketch:
        """It keeps such a step only if it prepares one of those, or Coq cannot do without it."""
        sketch, number = self.with_paths(), 0
        while number < len(moves := list(sketch.moves())):
            tactic, made = moves[number]
            is_spare = made == 1 and not (_IDEA.match(tactic) or _PREPARES.match(tactic))
            if is_spare and self._runs(shorter := _without(sketch, number)):
                sketch = shorter
            else:
                number += 1
        return sketch

    def _runs(self, sketch: Sketch) -> bool:
        left = self._store.try_script(*self._place, sketch.script)
        return left.failed in (None, "Qed.", "Defined.") and not left.focused + left.unfocused

    def _has_idea(self, step: int) -> bool:
        own = _IDEA.match(self._steps[step].tactic)
        return bool(own) or any(map(self._has_idea, self._children(step)))

    def _children(self, step: int) -> list[int]:
        return [at for at, each in enumerate(self._steps) if each.parent == step]

    def _from(self, step: int, before: str) -> Sketch:
        """Steps are stored in the order in which they ran, which need not be that of the goals."""
        if not self._has_idea(step):
            return HOLE
        tactic, children = self._steps[step].tactic, self._children(step)
        left = self._store.try_script(*self._place, script := f"{before} {tactic}.")
        if left.failed not in (None, "Qed.", "Defined."):
            raise UnusableError(f"{left.failed} {left.error}")
        shown = {at: (self._steps[at].goal, self._steps[at].hypotheses) for at in children}
        below = []
        for position, goal in enumerate(left.goals, 1):
            same = [at for at in children if shown[at] == (goal.goal, goal.hypotheses)]
            child = next(iter(same or children), None)
            children = [at for at in children if at != child]
            below.append(HOLE if child is None else self._from(child, f"{script} {position}: {{"))
        return Sketch(tactic, tuple(below))


def _without(sketch: Sketch, number: int) -> Sketch:
    """Less the step at a position, which leaves one goal."""
    if number == 0:
        return sketch.below[0]
    below, start = [], 1
    for each in sketch.below:
        size = len(list(each.moves()))
        below.append(_without(each, number - start) if start <= number < start + size else each)
        start += size
    return replace(sketch, below=tuple(below))

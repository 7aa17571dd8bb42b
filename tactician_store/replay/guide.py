"""Leading a search along stored proofs. Where a step does not fit, the search finds its own way,
and the guide takes it up again at whichever stored goal it has come to.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

from tactician_store.candidates.renaming import Recorded
from tactician_store.candidates.wording import renamed
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner
from tactician_store.memory.exemplar import Exemplar
from tactician_store.records import Goal
from tactician_store.replay.likeness import Comparer, differing
from tactician_store.replay.surroundings import Surroundings
from tactician_store.replay.tokens import with_symbols
from tactician_store.replay.translation import Translation

_SURE = 0.97  # a likeness at which no other step is looked for
_EXPECTED = 0.15  # is added to the likeness of the step that the last one led to
_NEIGHBOUR = 0.06  # and to that of its siblings and children
_MOST_SIBLINGS = 16
_MOST_STEPS = 3000  # of one proof, that a goal is compared with


@dataclass(eq=False)
class Course:
    """An exemplar, with what has been learned of its names."""

    exemplar: Exemplar
    surroundings: Surroundings
    runner: Runner
    by_analogy: bool = True  # whether carrying names over has lately done better than keeping them

    @cached_property
    def translation(self) -> Translation:
        return Translation(self.exemplar, self.surroundings, self.runner.names)


class Lead(NamedTuple):
    """Where on a course each goal of a group is thought to be."""

    course: Course
    steps: tuple[int, ...]
    strayed: int = 0  # tactics of the search's own since the last stored one


class Cue(NamedTuple):
    """A stored step, as a tactic for the goal at hand."""

    tactic: str
    step: int
    likeness: float
    by_analogy: bool | None  # None if that makes no difference


class Guide:
    def __init__(self, runner: Runner, surroundings: Surroundings) -> None:
        self._runner, self._around, self._comparer = runner, surroundings, Comparer()
        self._courses: dict[Exemplar, Course] = {}

    def course(self, exemplar: Exemplar) -> Course:
        return self._courses.setdefault(exemplar, Course(exemplar, self._around, self._runner))

    def expected(self, lead: Lead, group: GoalGroup, goal: Goal) -> Iterator[Cue]:
        """The next step, unless the goal is more like that of one of its siblings."""
        exemplar, step = lead.course.exemplar, lead.steps[0]
        likeness = self._comparer.of_goals(exemplar.goal(step), goal)
        if likeness < _SURE and (parent := exemplar.parents[step]) >= 0:
            siblings = exemplar.children[parent][:_MOST_SIBLINGS]
            alike = ((self._comparer.of_goals(exemplar.goal(x), goal), x) for x in siblings)
            if (best := max(alike))[0] > likeness + _EXPECTED:
                likeness, step = best
        return self._worded(lead.course, step, likeness, group, goal)

    def elsewhere(self, lead: Lead, group: GoalGroup, goal: Goal, least: float) -> Iterator[Cue]:
        """The steps whose goals are most like this one. Each is worded only if it is asked for."""
        for step, likeness in self._places(lead.course.exemplar, lead.steps[0], goal):
            if likeness >= least:
                yield from self._worded(lead.course, step, likeness, group, goal)

    def after(self, lead: Lead, step: int, made: int, groups: Sequence[GoalGroup]) -> list[Lead]:
        """For each group that a stored step has left."""
        children = lead.course.exemplar.children[step] or [step]
        steps = [children[min(i, len(children) - 1)] for i in range(made)] + list(lead.steps[1:])
        leads = []
        for group in groups:
            leads.append(Lead(lead.course, tuple(steps[: group.goals]) or (step,)))
            steps = steps[group.goals :]
        return leads

    def _places(self, exemplar: Exemplar, expected: int, goal: Goal) -> list[tuple[int, float]]:
        """The few steps whose goals are most like one."""
        comparer, parent = self._comparer, exemplar.parents[expected]
        near = [
            *exemplar.children[expected],
            *(exemplar.children[parent][:_MOST_SIBLINGS] if parent >= 0 else ()),
        ]
        start = max(0, expected - _MOST_STEPS // 4)
        steps = range(len(exemplar.rows))[start : start + _MOST_STEPS]
        rough = {s: comparer.of_terms(exemplar.goal(s).conclusion, goal.conclusion) for s in steps}
        alike = sorted(steps, key=lambda s: (-rough[s], abs(s - expected)))[:8]
        bonus = dict.fromkeys(alike, 0.0) | dict.fromkeys(near, _NEIGHBOUR) | {expected: _EXPECTED}
        likeness = {step: comparer.of_goals(exemplar.goal(step), goal) for step in bonus}
        best = sorted(bonus, key=lambda s: (-likeness[s] - bonus[s], abs(s - expected)))
        return [(step, likeness[step]) for step in best[:4]]

    def _worded(
        self, course: Course, step: int, likeness: float, group: GoalGroup, goal: Goal
    ) -> Iterator[Cue]:
        exemplar, translation = course.exemplar, course.translation
        recorded = Recorded.at(exemplar.segment, exemplar.rows[step])
        own = self._locals(exemplar.goal(step), goal, recorded)
        are_known = all(map(translation.is_known, recorded.globals))
        if not are_known and (printed := self._around.printed(exemplar, step)):
            translation.learn(printed[0], self._runner.goals.printed([group])[0].goal)

        def carried(by_analogy: bool) -> dict[str, str]:
            return {g: translation.carried(g, by_analogy=by_analogy) for g in recorded.globals}

        if not all(map(translation.is_known, carried(False).values())):
            return

        def worded(by_analogy: bool) -> str:
            stated = translation.stated if by_analogy else {}
            bound = {
                w: stated[w]
                for w in recorded.introduced
                if stated.get(w, w) not in goal.names and w in stated
            }
            return renamed(with_symbols(recorded.text, stated), bound | carried(by_analogy) | own)

        texts = {how: worded(how) for how in (course.by_analogy, not course.by_analogy)}
        if texts[True] == texts[False]:
            yield Cue(texts[True], step, likeness, None)
        else:
            yield from (Cue(text, step, likeness, how) for how, text in texts.items())
        if own and are_known:
            yield Cue(recorded.text, step, likeness, None)

    def _locals(self, old: Goal, new: Goal, recorded: Recorded) -> dict[str, str]:
        """Its hypotheses by their types, and free names for those that it introduces."""
        names = {}
        if recorded.mentions:
            matched = differing(self._comparer.hypotheses(old, new))
            names = {x.name: matched[x.name] for x in recorded.mentions if x.name in matched}
        taken = {*new.names, *recorded.introduced}
        for word in sorted(set(new.names).intersection(recorded.introduced)):
            names[word] = next(name for n in count() if (name := f"{word}{n}") not in taken)
            taken.add(names[word])
        return names

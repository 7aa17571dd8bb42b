"""Leading a search along stored proofs. Where a step does not fit, the search finds its own way,
and the guide takes it up again at whichever stored goal it has come to.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner
from tactician_store.memory.exemplar import Exemplar
from tactician_store.records import Goal
from tactician_store.replay.course import Course, StepWording
from tactician_store.replay.likeness import Comparer
from tactician_store.replay.sketch import key_steps_below
from tactician_store.replay.surroundings import Surroundings

_SURE = 0.97  # a likeness at which no other step is looked for
_EXPECTED = 0.15  # is added to the likeness of the step that the last one led to
_NEIGHBOUR = 0.06  # and to that of its siblings and children
_MOST_SIBLINGS = 16
_MOST_AHEAD = 5
_MOST_STEPS = 3000  # of one proof, that a goal is compared with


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
        self._wordings: dict[tuple[Course, int, int], StepWording] = {}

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
        return self._worded(lead.course, step, likeness, group)

    def elsewhere(self, lead: Lead, group: GoalGroup, goal: Goal, least: float) -> Iterator[Cue]:
        """The steps whose goals are most like this one. Each is worded only if it is asked for."""
        for step, likeness in self._places(lead.course.exemplar, lead.steps[0], goal):
            if likeness >= least:
                yield from self._worded(lead.course, step, likeness, group)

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

    def varied(self, course: Course, cue: Cue, group: GoalGroup) -> Iterator[str]:
        """Other tactics in the manner of a step that has failed, likeliest first."""
        wording = self._wording(course, cue.step, group)
        return wording.variants(self._around.name)

    def skipping(self, course: Course, step: int, goal: Goal) -> int | None:
        """The step that would come next at a goal, were one left out."""
        children = course.exemplar.children[step][:_MOST_SIBLINGS]
        alike = ((self._comparer.of_goals(course.exemplar.goal(x), goal), x) for x in children)
        return max(alike, default=(0, None))[1]

    def ahead(self, course: Course, step: int, group: GoalGroup, goal: Goal) -> Iterator[Cue]:
        """The next key steps, were the routine ones before them left out."""
        for later in key_steps_below(course.exemplar, step, _MOST_AHEAD):
            likeness = self._comparer.of_goals(course.exemplar.goal(later), goal)
            yield from self._worded(course, later, likeness, group)

    def _worded(
        self, course: Course, step: int, likeness: float, group: GoalGroup
    ) -> Iterator[Cue]:
        for text, by_analogy in self._wording(course, step, group).texts():
            yield Cue(text, step, likeness, by_analogy)

    def _wording(self, course: Course, step: int, group: GoalGroup) -> StepWording:
        if (key := (course, step, group.key)) not in self._wordings:
            self._wordings[key] = StepWording(course, step, group, self._comparer)
        return self._wordings[key]

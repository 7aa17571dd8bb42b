"""Following stored proofs within a guided search."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import Protocol

from tactician_store.candidates.registry import REPLAY
from tactician_store.coq.runner import Trial
from tactician_store.records import Goal
from tactician_store.replay.guide import Course, Cue, Guide, Lead
from tactician_store.replay.model import Model
from tactician_store.replay.replay import Replay
from tactician_store.search.experience import Experience
from tactician_store.search.graph import Reduction, Task, Work

# A long right path must not lose to many short wrong ones, so a step that fits costs next to
# nothing, and is taken before any other work. What costs is setting out on a proof.
_AT_ONCE = -1000.0
_STEP_COST = 0.02
_MISFIT_COST = 0.6  # of a step that is out of its order
_SETTING_OUT_COST = 4.0  # for a proof that is nothing like the goal
_REJOINING_URGENCY = 1.2
_LEAST_LIKENESS = 0.3  # of a whole proof
_LEAST_INNER_LIKENESS = 0.75  # of a goal inside one
_LEAST_SIZE = 3  # steps; the ranking offers shorter proofs anyway
_MOST_STRAYED = 3
_MOST_CUES = 6
_MOST_IDLE = 12  # steps in a row that do nothing here


class Graph(Protocol):
    def plan(self, task: Task, urgency: float, work: Work) -> None: ...

    def reduce(
        self, task: Task, trial: Trial, cost: float, steps: Sequence[int]
    ) -> Reduction | None: ...

    def task_of_shape(self, shape: int) -> Task | None: ...


class Following:
    def __init__(self, graph: Graph, experience: Experience, replay: Replay) -> None:
        self._graph, self._experience, self._replay = graph, experience, replay
        self._guide = Guide(experience.runner, replay.surroundings)
        self._waiting: dict[Task, list[tuple[Lead, float]]] = {}  # until their tasks are started
        self._leads: dict[Task, dict[Course, Lead]] = {}
        self._done: set[tuple[Task, Course, int]] = set()
        self._followed: dict[Reduction, Model] = {}

    def set_out(self, root: Task) -> None:
        for model, likeness, _ in self._replay.choices(self._experience.runner):
            if likeness >= _LEAST_LIKENESS:
                self._join(root, model, 0, likeness)

    def on_ranked(self, task: Task, alike: Sequence[tuple[float, int]]) -> None:
        """Set out from the stored steps that are most like a goal."""
        for likeness, step in alike if task.origin else ():
            model, step = Model.at(*self._experience.predictor.corpus.locate(step))
            is_new = self._guide.course(model) not in self._leads.get(task, ())
            if is_new and likeness >= _LEAST_INNER_LIKENESS and model.sizes[step] >= _LEAST_SIZE:
                self._join(task, model, step, 0.8 * likeness)

    def on_started(self, task: Task) -> None:
        if task in self._waiting:
            for lead, urgency in self._waiting.pop(task):
                self._lead(task, lead, urgency)
        elif task.origin:
            for lead in self._leads.get(task.origin.parent, {}).values():
                if lead.strayed < _MOST_STRAYED:
                    astray = Lead(lead.course, lead.steps[:1], lead.strayed + 1)
                    self._lead(task, astray, _REJOINING_URGENCY)

    def credit(self, root: Task) -> None:
        """Note the proofs that the solution has several steps of."""
        counts = Counter(self._followed.get(reduction) for reduction in root.reductions())
        self._replay.used = [model for model, count in counts.most_common() if model and count > 1]

    def _join(self, task: Task, model: Model, step: int, likeness: float) -> None:
        cost = _SETTING_OUT_COST * (1 - likeness) ** 1.5
        self._lead(task, Lead(self._guide.course(model), (step,)), 1 + cost, cost)

    def _lead(self, task: Task, lead: Lead, urgency: float, cost: float = 0.0) -> None:
        if task.origin is None and task.cost > 0:
            self._waiting.setdefault(task, []).append((lead, urgency))
        else:
            self._graph.plan(task, urgency, partial(self._follow, task, lead, cost))

    def _follow(self, task: Task, lead: Lead, cost: float) -> None:
        goal, course = self._experience.goal(task.node), lead.course
        for _ in range(_MOST_IDLE):
            if task.solution or (task, course, lead.steps[0]) in self._done:
                return
            self._done.add((task, course, lead.steps[0]))
            self._leads.setdefault(task, {})[course] = lead
            if (found := self._first_that_works(task, lead, goal)) is None:
                return
            cue, trial = found
            leads = self._guide.after(lead, cue.step, trial.made, trial.nodes)
            if [node.shape for node in trial.nodes] == [task.node.shape]:
                lead = leads[0]
                continue
            cost += _STEP_COST + _MISFIT_COST * (cue.step != lead.steps[0])
            return self._take(task, trial, cost, leads, course.model)
        return None

    def _first_that_works(self, task: Task, lead: Lead, goal: Goal) -> tuple[Cue, Trial] | None:
        experience, course = self._experience, lead.course
        for cue in islice(self._guide.cues(lead, task.node, goal), _MOST_CUES):
            if (task, course, cue.step) in self._done and cue.step != lead.steps[0]:
                continue
            # What worked on this very goal is worth waiting for.
            share = 0.3 if cue.likeness > 0.95 and not lead.strayed else 0.015
            if experience.problem.trace:
                experience.problem.trace.on_source(REPLAY, [cue.tactic], 0)
            seconds = 0.03 + share * experience.budget
            for trial in experience.run_patiently(task.node, cue.tactic, seconds):
                if not trial.failure:
                    course.by_analogy = (
                        course.by_analogy if cue.by_analogy is None else cue.by_analogy
                    )
                    return cue, trial
        return None

    def _take(
        self, task: Task, trial: Trial, cost: float, leads: Sequence[Lead], model: Model
    ) -> None:
        if reduction := self._graph.reduce(task, trial, cost, ()):
            self._followed[reduction] = model
            for child, lead in zip(reduction.children, leads, strict=True):
                self._lead(child, lead, _AT_ONCE)
        elif len(leads) == 1 and (earlier := self._graph.task_of_shape(trial.nodes[0].shape)):
            self._lead(earlier, leads[0], _AT_ONCE)  # the author went round in a circle

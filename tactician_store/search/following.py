"""Following stored proofs within a guided search.

A long right path must not lose to many short wrong ones. So once the search has set out on a proof,
it takes each next step before any other work, for as long as they fit. The goals on the way cost
little if they are like the stored ones, and so get the search's attention where a step fails.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice
from typing import Protocol

from tactician_store.candidates.registry import REPLAY
from tactician_store.coq.link import Trial
from tactician_store.memory.exemplar import Exemplar
from tactician_store.replay.guide import Course, Cue, Guide, Lead
from tactician_store.replay.replay import Replay
from tactician_store.search.graph import Reduction, Task, Work
from tactician_store.search.trial_cache import TrialCache

_AT_ONCE = -1000.0
_STEP_COST = 0.03
_UNLIKE_COST = 1.2  # of a step whose goal is nothing like the stored one
_MISFIT_COST = 1.0  # of a step that is out of its order
_SETTING_OUT_COST = 5.0  # for a proof that is nothing like the goal
_SETTING_OUT_URGENCY = 1.5
_REJOINING_URGENCY = 2.0
_LEAST_LIKENESS = 0.3  # of a whole proof
_LEAST_INNER_LIKENESS = 0.75  # of a goal inside one
_LEAST_TO_REJOIN = 0.55
_SURE = 0.9  # a likeness at which a slow tactic is worth waiting for
_LEAST_SIZE = 3  # steps; the ranking offers shorter proofs anyway
_MOST_STRAYED = 2
_MOST_CUES = 5
_MOST_IDLE = 12  # steps in a row that do nothing here
_GUESSING_SHARE = 0.15  # of the time so far, for steps that are out of their order


class Graph(Protocol):
    """What a follower needs of an `Exploration`."""

    def plan(self, task: Task, urgency: float, work: Work) -> None: ...

    def hasten(self, task: Task, urgency: float) -> None: ...

    def reduce(
        self, task: Task, trial: Trial, cost: float, steps: Sequence[int]
    ) -> Reduction | None: ...

    def task_of_shape(self, shape: int) -> Task | None: ...


class ProofFollower:
    """Puts the next steps of stored proofs on the agenda of one search."""

    def __init__(self, graph: Graph, cache: TrialCache, replay: Replay) -> None:
        self._graph, self._cache, self._replay = graph, cache, replay
        self._guide = Guide(cache.runner, replay.surroundings)
        self._waiting: dict[Task, list[tuple[Lead, float]]] = {}  # until their tasks are started
        self._stuck: dict[Task, list[Lead]] = {}
        self._done = defaultdict[tuple[Task, Course], set[int]](set)  # the steps followed there
        self._followed: dict[Reduction, Exemplar] = {}
        self._began, self._guessing = time.monotonic(), 0.0

    def set_out(self, root: Task) -> None:
        for exemplar, likeness, _ in self._replay.choices(self._cache.runner):
            if likeness >= _LEAST_LIKENESS:
                self._join(root, exemplar, 0, likeness)

    def on_ranked(self, task: Task, alike: Sequence[tuple[float, int]]) -> None:
        """Set out from the stored steps that are most like a goal."""
        for likeness, step in alike if task.origin else ():
            exemplar, step = self._cache.memory.proof_at(step)
            is_new = not self._done[task, self._guide.course(exemplar)]
            if is_new and likeness >= _LEAST_INNER_LIKENESS and exemplar.sizes[step] >= _LEAST_SIZE:
                self._join(task, exemplar, step, 0.8 * likeness)

    def on_started(self, task: Task) -> None:
        if task in self._waiting:
            for lead, urgency in self._waiting.pop(task):
                self._lead(task, lead, urgency)
        elif task.origin:
            for lead in self._stuck.get(task.origin.parent, ()):
                if lead.strayed < _MOST_STRAYED:
                    astray = Lead(lead.course, lead.steps[:1], lead.strayed + 1)
                    self._lead(task, astray, _REJOINING_URGENCY)

    def credit(self, root: Task) -> None:
        """Note the proofs that the solution has several steps of."""
        counts = Counter(self._followed.get(reduction) for reduction in root.reductions())
        self._replay.used = [
            exemplar for exemplar, count in counts.most_common() if exemplar and count > 1
        ]

    def _join(self, task: Task, exemplar: Exemplar, step: int, likeness: float) -> None:
        cost = _SETTING_OUT_COST * (1 - likeness) ** 1.5
        lead = Lead(self._guide.course(exemplar), (step,))
        self._lead(task, lead, _SETTING_OUT_URGENCY + cost, cost)

    def _lead(self, task: Task, lead: Lead, urgency: float, cost: float = 0.0) -> None:
        if task.origin is None and task.cost > 0:
            self._waiting.setdefault(task, []).append((lead, urgency))
        else:
            self._graph.plan(task, urgency, partial(self._follow, task, lead, cost))

    def _follow(self, task: Task, lead: Lead, cost: float) -> None:
        course, first = lead.course, lead
        for _ in range(_MOST_IDLE):
            if task.solution or lead.steps[0] in self._done[task, course]:
                break
            self._done[task, course].add(lead.steps[0])
            expected = self._in_order(task, lead)
            if (found := expected or self._out_of_order(task, lead)) is None:
                break
            cue, trial = found
            leads = self._guide.after(lead, cue.step, trial.made, trial.nodes)
            if [node.shape for node in trial.nodes] == [task.node.shape]:
                lead = leads[0]
                continue
            is_in_order = expected is not None
            cost += (
                _STEP_COST + _UNLIKE_COST * (1 - cue.likeness) + _MISFIT_COST * (not is_in_order)
            )
            is_last = not course.exemplar.children[cue.step]
            urgency = _AT_ONCE if is_in_order and not is_last else _REJOINING_URGENCY
            return self._take(task, trial, cost, leads, urgency, course.exemplar)
        if not cost:  # so it had come some way
            self._stuck.setdefault(task, []).append(first)
            if not first.strayed:
                self._graph.hasten(task, _AT_ONCE)
        return None

    def _in_order(self, task: Task, lead: Lead) -> tuple[Cue, Trial] | None:
        goal = self._cache.goal(task.node)
        cues = () if lead.strayed else self._guide.expected(lead, task.node, goal)
        return self._first_that_works(task, lead, cues)

    def _out_of_order(self, task: Task, lead: Lead) -> tuple[Cue, Trial] | None:
        began = time.monotonic()
        if self._guessing > 0.03 + _GUESSING_SHARE * (began - self._began):
            return None
        goal = self._cache.goal(task.node)
        cues = self._guide.elsewhere(lead, task.node, goal, _LEAST_TO_REJOIN)
        done = self._done[task, lead.course]
        new = (cue for cue in cues if cue.step == lead.steps[0] or cue.step not in done)
        found = self._first_that_works(task, lead, islice(new, _MOST_CUES))
        self._guessing += time.monotonic() - began
        return found

    def _first_that_works(
        self, task: Task, lead: Lead, cues: Iterable[Cue]
    ) -> tuple[Cue, Trial] | None:
        cache, course = self._cache, lead.course
        for cue in cues:
            if cache.problem.trace:
                cache.problem.trace.on_source(REPLAY, [cue.tactic], 0)
            is_sure = cue.likeness >= _SURE and not self._replay.surroundings.is_visible(
                course.exemplar
            )
            seconds = 0.04 + (0.3 if is_sure else 0.015) * cache.budget
            for trial in cache.run_patiently(task.node, cue.tactic, seconds):
                if not trial.failure:
                    if cue.by_analogy is not None:
                        course.by_analogy = cue.by_analogy
                    return cue, trial
        return None

    def _take(
        self,
        task: Task,
        trial: Trial,
        cost: float,
        leads: Sequence[Lead],
        urgency: float,
        exemplar: Exemplar,
    ) -> None:
        if reduction := self._graph.reduce(task, trial, cost, ()):
            self._followed[reduction] = exemplar
            for child, lead in zip(reduction.children, leads, strict=True):
                self._lead(child, lead, urgency)
        elif len(leads) == 1 and (earlier := self._graph.task_of_shape(trial.nodes[0].shape)):
            self._lead(earlier, leads[0], urgency)  # the author went round in a circle

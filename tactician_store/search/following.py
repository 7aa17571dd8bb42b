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
from tactician_store.replay.course import Course
from tactician_store.replay.guide import Cue, Guide, Lead
from tactician_store.replay.replay import Replay
from tactician_store.replay.sketch import is_key_step
from tactician_store.search.graph import Reduction, Task, Work
from tactician_store.search.trial_cache import TrialCache

# Costs, as in `bias`.
_STEP_COST = 0.03
_UNLIKE_COST = 1.0  # of a step whose goal is nothing like the stored one
_TELLING_SHARE = 0.3  # of that, if the step names a lemma, and so works only where it belongs
_MISFIT_COST = 1.3  # of a step that is out of its order, or leaves other goals than it did
_VARIED_COST, _SKIPPING_COST = 0.6, 0.4
_EVAR_COST = 1.5  # of a variant that leaves existential variables
_SETTING_OUT_COST = 5.0  # for a proof that is nothing like the goal

_AT_ONCE = -1000.0
_SETTING_OUT_URGENCY, _REJOINING_URGENCY = 1.5, 2.0
_LEAPING_URGENCY = 1.0  # on top of that of varying
# Each is for a goal that is the same as the stored one, and rises to one that is unlike it.
_VARYING_URGENCY, _VARYING_UNLIKE = 1.0, 2.0
_WAITING_URGENCY, _WAITING_UNLIKE = 3.0, 4.0

_LEAST_LIKENESS = 0.3  # of a whole proof
_LEAST_INNER_LIKENESS, _MOST_INNER = 0.75, 2  # of a goal inside one
_LEAST_KEY_LIKENESS, _MOST_KEYS = 0.5, 2  # of a goal at which a key step was taken
_LEAST_TO_VARY, _LEAST_TO_REJOIN = 0.42, 0.55
_SURE = 0.9  # a likeness at which a slow tactic is worth waiting for

_LEAST_SIZE = 3  # steps; the ranking offers shorter proofs anyway
_MOST_STRAYED, _MOST_CUES, _MOST_VARIANTS, _MOST_SKIPPED = 2, 5, 24, 3
_MOST_IDLE = 12  # steps in a row that do nothing here
_MORE_TIME, _SLOWEST_SHARE = 8, 0.3
# Steps that are varied or out of their order get so long, and then this share of the time so far.
_GUESSING_SECONDS, _GUESSING_SHARE = 0.06, 0.1
_GUESSING_DELAY, _MOST_DELAYS = 0.7, 8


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
        self._slow: dict[str, float] = {}  # the seconds in which some slow tactics have worked
        self._began, self._guessing = time.monotonic(), 0.0

    def set_out(self, root: Task) -> None:
        for exemplar, likeness, _ in self._replay.choices(self._cache.runner):
            if likeness >= _LEAST_LIKENESS:
                self._join(root, exemplar, 0, likeness)

    def on_ranked(self, task: Task, alike: Sequence[tuple[float, int]]) -> None:
        """Set out from the stored steps that are most like a goal."""
        keys = 0
        for rank, (likeness, step) in enumerate(alike if task.origin else ()):
            if likeness < _LEAST_KEY_LIKENESS:
                break
            is_near = rank < _MOST_INNER and likeness >= _LEAST_INNER_LIKENESS
            is_key = keys < _MOST_KEYS and is_key_step(self._cache.memory.step(step).tactic.text)
            if is_near or is_key:
                ((exemplar, step),) = self._cache.memory.proofs_at([step])
                is_new = not self._done[task, self._guide.course(exemplar)]
                if is_new and (is_key or exemplar.sizes[step] >= _LEAST_SIZE):
                    keys += is_key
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

    def _follow(self, task: Task, lead: Lead, cost: float, skipped: int = 0) -> None:
        course, first = lead.course, lead
        for _ in range(_MOST_IDLE):
            if task.solution or lead.steps[0] in self._done[task, course]:
                break
            self._done[task, course].add(lead.steps[0])
            expected = self._in_order(task, lead, cost, skipped)
            if (found := expected or self._out_of_order(task, lead)) is None:
                break
            cue, trial = found
            if not _is_idle(task, trial):
                return self._take(task, lead, cue, trial, cost, is_in_order=expected is not None)
            lead = self._guide.after(lead, cue.step, trial.made, trial.nodes)[0]
        if not cost:  # so it had come some way
            self._stuck.setdefault(task, []).append(first)
            if not first.strayed:
                self._graph.hasten(task, _AT_ONCE)
        return None

    def _in_order(
        self, task: Task, lead: Lead, cost: float, skipped: int
    ) -> tuple[Cue, Trial] | None:
        """The next step, if it works. Unless it does as it once did, it is also varied later."""
        if lead.strayed:
            return None
        cues = list(self._guide.expected(lead, task.node, self._cache.goal(task.node)))
        found = self._first_that_works(task, lead, cues)
        if cues and cues[0].likeness >= _LEAST_TO_VARY:
            if not (found and _does_the_same(lead, *found)):
                urgency = cost + _VARYING_URGENCY + _VARYING_UNLIKE * (1 - cues[0].likeness)
                self._guess(task, urgency, partial(self._vary, task, lead, cues[0], cost, skipped))
            if not found and not skipped:
                leap = partial(self._leap, task, lead, cues[0].step, cost)
                self._guess(task, urgency + _LEAPING_URGENCY, leap)
        return found

    def _guess(self, task: Task, urgency: float, work: Work, delays: int = 0) -> None:
        """Plan work that seldom pays. It waits while guessing has had its share of the time."""

        def in_turn() -> None:
            if self._has_guessed_enough() and delays < _MOST_DELAYS:
                return self._guess(task, urgency + _GUESSING_DELAY, work, delays + 1)
            began, before = time.monotonic(), self._guessing
            work()
            self._guessing = before + time.monotonic() - began
            return None

        self._graph.plan(task, urgency, in_turn)

    def _has_guessed_enough(self) -> bool:
        return self._guessing > _GUESSING_SECONDS + _GUESSING_SHARE * (
            time.monotonic() - self._began
        )

    def _leap(self, task: Task, lead: Lead, step: int, cost: float) -> None:
        """Go on with the next step that the search would not find by itself."""
        cues = self._guide.ahead(lead.course, step, task.node, self._cache.goal(task.node))
        found = self._first_that_works(task, lead, _unused(task, cues), varied=True)
        if found and not _is_idle(task, found[1]):
            self._take(task, lead, *found, cost + _SKIPPING_COST, is_in_order=True)

    def _vary(self, task: Task, lead: Lead, cue: Cue, cost: float, skipped: int) -> None:
        """Take the first variant of a step that does as the step did, or else leave it out."""
        cache, worked = self._cache, []
        variants = self._guide.varied(lead.course, cue, task.node)
        new = (text for text in variants if (task.node.key, text) not in cache.trials)
        for text in islice(new, _MOST_VARIANTS):
            if found := self._first_that_works(
                task, lead, [cue._replace(tactic=text)], varied=True
            ):
                if _is_idle(task, found[1]):
                    continue
                if _does_the_same(lead, *found):
                    dearer = cost + _VARIED_COST + _EVAR_COST * _opens_evars(task, found[1])
                    return self._take(task, lead, *found, dearer, is_in_order=True)
                worked.append(found)
        if worked:
            dearer = cost + _VARIED_COST + _EVAR_COST * _opens_evars(task, worked[0][1])
            self._take(task, lead, *worked[0], dearer, is_in_order=False)
        later = self._guide.skipping(lead.course, cue.step, cache.goal(task.node))
        if later is not None and skipped < _MOST_SKIPPED:
            ahead = Lead(lead.course, (later, *lead.steps[1:]))
            self._done[task, lead.course].discard(later)
            self._follow(task, ahead, cost + _SKIPPING_COST, skipped + 1)
        return None

    def _out_of_order(self, task: Task, lead: Lead) -> tuple[Cue, Trial] | None:
        began = time.monotonic()
        if self._has_guessed_enough():
            return None
        goal = self._cache.goal(task.node)
        cues = self._guide.elsewhere(lead, task.node, goal, _LEAST_TO_REJOIN)
        done = self._done[task, lead.course]
        new = (cue for cue in cues if cue.step == lead.steps[0] or cue.step not in done)
        found = self._first_that_works(task, lead, islice(_unused(task, new), _MOST_CUES))
        self._guessing += time.monotonic() - began
        return found

    def _first_that_works(
        self, task: Task, lead: Lead, cues: Iterable[Cue], *, varied: bool = False
    ) -> tuple[Cue, Trial] | None:
        cache, course = self._cache, lead.course
        for cue in cues:
            if cache.problem.trace:
                cache.problem.trace.on_source(REPLAY, [cue.tactic], 0)
            is_sure = cue.likeness >= _SURE and not self._replay.surroundings.is_visible(
                course.exemplar
            )
            seconds = 0.04 + (0.3 if is_sure else 0.015) * cache.budget * (not varied)
            seconds = max(seconds, self._slow.get(cue.tactic, 0))
            for trial in cache.run_patiently(task.node, cue.tactic, seconds):
                if not trial.failure:
                    if cue.by_analogy is not None and not varied:
                        course.by_analogy = cue.by_analogy
                    return cue, trial
                if trial.failure == "late" and not varied:
                    self._wait_later(task, lead, cue, seconds)
        return None

    def _wait_later(self, task: Task, lead: Lead, cue: Cue, given: float) -> None:
        """Its author waited for a slow step, so it may be worth more time."""
        seconds = min(_MORE_TIME * given, _SLOWEST_SHARE * self._cache.budget)

        def again() -> None:
            for trial in self._cache.run_patiently(task.node, cue.tactic, seconds):
                if not trial.failure and not _is_idle(task, trial):
                    self._slow[cue.tactic] = seconds
                    self._take(task, lead, cue, trial, 0.0, is_in_order=True)

        if seconds > 2 * given:
            self._graph.plan(task, _WAITING_URGENCY + _WAITING_UNLIKE * (1 - cue.likeness), again)

    def _take(
        self, task: Task, lead: Lead, cue: Cue, trial: Trial, cost: float, *, is_in_order: bool
    ) -> None:
        exemplar = lead.course.exemplar
        leads = self._guide.after(lead, cue.step, trial.made, trial.nodes)
        is_telling = is_in_order and bool(exemplar.arguments(cue.step))
        cost += _STEP_COST + _MISFIT_COST * (not is_in_order)
        cost += _UNLIKE_COST * (1 - cue.likeness) * (_TELLING_SHARE if is_telling else 1)
        urgency = _AT_ONCE if is_in_order and exemplar.children[cue.step] else _REJOINING_URGENCY
        if reduction := self._graph.reduce(task, trial, cost, ()):
            self._followed[reduction] = exemplar
            for child, each in zip(reduction.children, leads, strict=True):
                self._lead(child, each, urgency)
        elif len(leads) == 1 and (earlier := self._graph.task_of_shape(trial.nodes[0].shape)):
            self._lead(earlier, leads[0], urgency)  # the author went round in a circle


def _is_idle(task: Task, trial: Trial) -> bool:
    return [node.shape for node in trial.nodes] == [task.node.shape]


def _does_the_same(lead: Lead, cue: Cue, trial: Trial) -> bool:
    """Whether a tactic has left as many goals as the stored step, or none."""
    return trial.made in (0, len(lead.course.exemplar.children[cue.step]))


def _opens_evars(task: Task, trial: Trial) -> bool:
    return any(node.has_evar for node in trial.nodes) and not task.node.has_evar


def _unused(task: Task, cues: Iterable[Cue]) -> Iterable[Cue]:
    """A key step may work again and again, but once on the way to a goal is enough."""
    used = {each.origin.trial.tactic for each in task.ancestors() if each.origin}
    return (cue for cue in cues if not (cue.tactic in used and is_key_step(cue.tactic)))

"""One search of the graph of goals: always the work with the best chance for its time."""

import heapq
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import count
from math import exp, log

from tactician_store.candidates.table import verb_class
from tactician_store.candidates.wording import family, is_erratic
from tactician_store.coq.link import Trial
from tactician_store.coq.procedures import PROCEDURES
from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.script import Move
from tactician_store.search.following import ProofFollower
from tactician_store.search.graph import Reduction, Task, Work
from tactician_store.search.trial_cache import FIRST_SECONDS, TrialCache
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tree import parse

# Costs, as in `bias`.
_HALF_INTRODUCED_COST = 1.5
_OTHER_LANES_COST = 4.0
_SECOND_TRY_COST = 1.0  # for the chance that more time helps a tactic
_MORE_TIME = 8  # times as much
_BATCH = 16
_BATCH_SPREAD = 1.2
_FORGETS = Shape("clear $_+"), Shape("$_:intro|intros $_:NAME* _ $_:NAME*")

_Entry = tuple[float, int, Task, Work]  # a cost, a number that breaks ties, a goal and its work


class Exploration:
    """Holds the goals that have been reached from one root, and the agenda of work on them."""

    def __init__(self, cache: TrialCache, root: GoalGroup, lead_in: Sequence[str] = ()) -> None:
        """`lead_in` has the tactics that led from the lemma's statement to the root."""
        self._lead_in = lead_in
        self._cache, self._runner = cache, cache.runner
        self._bias = cache.bias
        self._agenda: list[_Entry] = []
        self._put_off: dict[Task, list[_Entry]] = {}  # work on goals that nothing needs for now
        self._order = count()
        self.root = Task(root, 0.0)
        self._tasks, self._shapes = {root.key: self.root}, {root.shape: self.root}
        self._essences = {root.essence: [self.root]}
        self._outcomes: dict[tuple[int, ...], Reduction] = {}
        self.steps: dict[Task, list[Reduction]] = {}  # those that start from each goal
        self._ranked: set[Task] = set()
        self._next_work: dict[Task, tuple[float, Work]] = {}
        self.last = (0, "")  # the key of the node that was closed last, and the tactic
        replay = cache.problem.replay
        self._following = replay and ProofFollower(self, cache, replay)
        self._start(self.root)
        if self._following:
            self._following.set_out(self.root)

    def run(self, reserve: float) -> list[Move] | None:
        while self._agenda and not self.root.solution and self._runner.seconds_left() > reserve:
            _, _, task, work = entry = heapq.heappop(self._agenda)
            if task.is_needed():
                work()
            elif task.solution is None:
                self._put_off.setdefault(task, []).append(entry)
        if self.root.solution and self._following:
            self._following.credit(self.root)
        return self.root.moves() if self.root.solution else None

    def plan(self, task: Task, urgency: float, work: Work) -> None:
        heapq.heappush(self._agenda, (task.cost + urgency, next(self._order), task, work))

    def _continue(self, task: Task, urgency: float, work: Work) -> None:
        """Plan a task's next work. It is planned again if a cheaper way to the task turns up."""

        def once() -> None:
            if self._next_work.get(task) is planned:
                del self._next_work[task]
                work()

        self._next_work[task] = planned = urgency, once
        self.plan(task, *planned)

    def hasten(self, task: Task, urgency: float) -> None:
        """Try the quick tactics on a goal sooner, if that is still to do."""
        if (planned := self._next_work.get(task)) and planned[0] == self._bias.quick:
            self.plan(task, urgency, planned[1])

    def _start(self, task: Task) -> None:
        self._continue(task, self._bias.quick, partial(self._try_quick, task))
        if self._following:
            self._following.on_started(task)

    def _seconds(self, task: Task) -> float:
        return 0.04 + min(self._cache.budget, 20) * 0.02 * exp(-max(task.cost, 0))

    def _try_quick(self, task: Task) -> None:
        node = task.node
        for trial in self._cache.run(node, self._cache.closers(node), 0.04):
            if not trial.failure and not trial.made:
                self.reduce(task, trial, 0.3, ())
            elif trial.failure == "late":
                self._retry_later(task, trial, 4.0)
        self._continue(task, self._bias.ranking, partial(self._rank, task))

    def _rank(self, task: Task) -> None:
        cache, node = self._cache, task.node
        if origin := task.origin:
            tactics = [each.origin.trial.tactic for each in task.ancestors() if each.origin][::-1]
            branch = origin.children.index(task)
            cache.ranked(node, [*self._lead_in, *tactics], origin.parent.node, branch, origin.steps)
        else:
            cache.ranked(node)
        self._ranked.add(task)
        self._plan_batch(task, 0)
        if self._following:
            self._following.on_ranked(task, cache.options[node.key].alike)

    def _plan_batch(self, task: Task, start: int) -> None:
        urgency = self._cache.options[task.node.key].urgency
        if start < len(urgency):
            self._continue(task, urgency[start], partial(self._try_batch, task, start))

    def _try_batch(self, task: Task, start: int) -> None:
        options = self._cache.options[task.node.key]
        stop = min(start + _BATCH, len(options.texts))
        worst = options.urgency[start] + _BATCH_SPREAD
        positions = {options.texts[i]: i for i in range(start, stop) if options.urgency[i] <= worst}
        self._plan_batch(task, start + len(positions))
        open_trials = []
        for trial in self._cache.run(task.node, list(positions), self._seconds(task)):
            if trial.failure == "late":
                self._retry_later(task, trial, options.urgency[positions[trial.tactic]])
            elif not trial.failure and not trial.nodes:
                self._cache.note_closer(trial)
                self.reduce(task, trial, 0, ())
                return
            elif not trial.failure and not (trial.made and is_erratic(trial.tactic)):
                open_trials.append(trial)
        if open_trials:
            at = [positions[trial.tactic] for trial in open_trials]
            for i, trial, cost in zip(
                at, open_trials, options.costs(task.node, at, open_trials), strict=True
            ):
                cost += _OTHER_LANES_COST * self._is_another_lanes(task, trial)
                cost += self._bias.step + _HALF_INTRODUCED_COST * self._is_half_introduced(
                    task, trial
                )
                cost += self._bias.restated * _forgets(trial.tactic)
                self.reduce(task, trial, cost, options.steps[i])

    def _is_another_lanes(self, task: Task, trial: Trial) -> bool:
        """Lanes share out the tree at the first move that does more than introduce."""
        lane = self._cache.problem.lane
        if trial.nodes[0].shape % lane.of == lane.number or verb_class(trial.tactic) == "intro":
            return False
        moves = (above.origin.trial for above in task.ancestors() if above.origin)
        return all(verb_class(move.tactic) == "intro" for move in moves)

    def _is_half_introduced(self, task: Task, trial: Trial) -> bool:
        """Whether a tactic only introduced some of what `intros` would. Many do, to little end."""
        if trial.made != 1 or verb_class(trial.tactic) != "intro":
            return False
        ours, before = trial.nodes[0], task.node
        return any(
            whole.nodes
            and before.hypotheses < ours.hypotheses < whole.nodes[0].hypotheses
            and ours.size > whole.nodes[0].size
            for whole in self._cache.run(before, ["intros"], 0.04)
        )

    def _retry_later(self, task: Task, late: Trial, urgency: float, given: float = 0.0) -> None:
        """Give a slow tactic more time, once that is the best use of the time."""
        if is_procedure := late.tactic in PROCEDURES:
            seconds = _MORE_TIME * (given or FIRST_SECONDS[late.tactic])
            urgency = later = urgency + self._bias.longer
        else:
            seconds, urgency = _MORE_TIME * max(late.seconds, 0.01), urgency + _SECOND_TRY_COST
            later = urgency + log(seconds / 0.02)

        def retry() -> None:
            for trial in self._cache.run(task.node, [late.tactic], seconds, again=True):
                if trial.failure == "late":
                    self._retry_later(task, trial, urgency, seconds * is_procedure)
                elif not trial.failure and not (trial.made and is_erratic(trial.tactic)):
                    self.reduce(task, trial, 2.0, ())

        if seconds < self._cache.budget / 4:
            self.plan(task, later, retry)

    def task_of_shape(self, shape: int) -> Task | None:
        return self._shapes.get(shape)

    def reduce(
        self, task: Task, trial: Trial, cost: float, steps: Sequence[int]
    ) -> Reduction | None:
        """Put what a tactic left in the graph, unless that leads back to an earlier goal."""
        shapes = [node.shape for node in trial.nodes]
        if task.solution or any(ancestor.node.shape in shapes for ancestor in task.ancestors()):
            return None
        if same := self._outcomes.get(outcome := (task.node.key, *shapes)):
            # Two tactics with one effect: the first stands for both.
            same.steps = [*same.steps[:2], *steps[:1]] if same.steps else steps
            if cost < same.cost:
                same.cost = cost
                self._advance(same)
            return same
        children = [self._tasks.setdefault(node.key, Task(node)) for node in trial.nodes]
        reduction = Reduction(task, trial, children, cost, steps)
        self._outcomes[outcome] = reduction
        self.steps.setdefault(task, []).append(reduction)
        if not children:
            self.last = task.node.key, trial.tactic
        self._advance(reduction)
        return reduction

    def _advance(self, first: Reduction) -> None:
        """Take up a reduction's next unsolved goal, or with none left, solve its parent."""
        reductions = [first]
        while reductions:
            reduction = reductions.pop()
            parent = reduction.parent
            if parent.solution:
                continue
            if (unsolved := reduction.next_child()) is None:
                parent.solution = reduction
                self._cache.tallies[family(reduction.trial.tactic)].solutions += 1
                reductions += parent.waiting
                continue
            position, child = unsolved
            if reduction not in child.waiting:
                child.waiting.append(reduction)
                self._take_up(child)
            # Each goal solved makes it likelier that the tactic was right. Easy ones say little.
            earlier = reduction.children[:position]
            won = min(2, sum(1 if task in self._ranked else 0.15 for task in earlier))
            base = parent.cost - (1 - self._bias.path) * max(parent.cost - parent.base, 0)
            cost = base + reduction.cost * 0.65**won - 0.3 * won
            cost += self._repetition(child, cost)
            is_new = child.origin is None and child is not self.root
            if cost < child.cost and child not in parent.ancestors():
                child.cost, child.base, child.origin = cost, base, reduction
            if is_new:
                self._start(child)
            elif child in self._next_work:
                self.plan(child, *self._next_work[child])

    def _take_up(self, first: Task) -> None:
        """Put back the work that was put off on a goal, and on the goals that it waits for."""
        seen, stack = {first}, [first] if self._put_off else []
        while stack:
            for entry in self._put_off.pop(task := stack.pop(), ()):
                heapq.heappush(self._agenda, entry)
            below = (each.next_child() for each in self.steps.get(task, ()))
            new = [child for _, child in filter(None, below) if child not in seen]
            seen.update(new)
            stack += dict.fromkeys(new)

    def _repetition(self, task: Task, cost: float) -> float:
        """What it costs that an open goal, which is no dearer, says the same.

        To introduce is progress. Any other way to restate a goal seldom is.
        """
        twin = self._shapes.setdefault(task.node.shape, task)
        alike = self._essences.setdefault(task.node.essence, [])
        if task not in alike:
            alike.append(task)
        if twin is not task and twin.solution is None and twin.cost <= cost:
            return self._bias.restated
        earlier = alike[: alike.index(task)]
        return self._bias.restated * any(
            (other.node.is_introduced or not task.node.is_introduced)
            and other.solution is None
            and other.cost <= cost + 1
            for other in earlier
        )


@lru_cache(maxsize=1 << 12)
def _forgets(tactic: str) -> bool:
    """Whether a tactic throws a hypothesis away. Most are told without being parsed."""
    may_forget = tactic.startswith(("clear", "intro"))
    return may_forget and any(shape.fullmatch(parse(tactic)) for shape in _FORGETS)

"""The search, as a repair asks it about single goals of a proof."""

from collections.abc import Callable

from tactician_store.coq.protocol import TextState
from tactician_store.coq.stepper import Stepper
from tactician_store.prove.bench import Bench
from tactician_store.script.judge import Judge
from tactician_store.script.script import Script
from tactician_store.search.problem import Problem
from tactician_store.search.ranked import RankedTactics
from tactician_store.search.vetting import unblemished


class SubgoalProver:
    """`unwanted` are section variables to do without."""

    def __init__(
        self,
        bench: Bench,
        stepper: Stepper,
        problem: Callable[[Judge], Problem],
        search: Callable[[Problem], Script | None],
        unwanted: frozenset[str],
    ) -> None:
        self._unwanted = unwanted
        self._bench, self._stepper, self._problem, self._search = bench, stepper, problem, search
        self.seconds_left = bench.seconds_left
        self._solved: dict[int, Script | float] = {}  # or else the time that did not suffice
        self._ranked: dict[int, list[str]] = {}

    def solve(self, state: TextState, seconds: float) -> Script | None:
        known, seconds = self._solved.get(state.key, 0.0), min(seconds, self.seconds_left())
        if isinstance(known, float) and seconds > 1.5 * known:
            problem = self._posed(state, seconds)
            with problem.runner.forbidding(self._unwanted):
                script = unblemished(self._search, problem, self._search(problem))
                known = self._solved[state.key] = script or float(seconds)
        return None if isinstance(known, float) else known

    def ranked(self, state: TextState) -> list[str]:
        if state.key not in self._ranked:
            problem = self._posed(state, self.seconds_left())
            runner = problem.runner
            goal, context = runner.goal(runner.root), problem.context_of(runner.root)
            self._ranked[state.key] = RankedTactics.of(problem.predictor, goal, context).texts
        return self._ranked[state.key]

    def fitting(self, state: TextState) -> list[str]:
        runner = self._posed(state, self.seconds_left()).runner
        return [each.subject for each in runner.lemmas(runner.root, ())]

    def _posed(self, state: TextState, seconds: float) -> Problem:
        self._stepper.single_out(state)
        return self._problem(Judge.of_tactic(self._bench.start(True, seconds)))

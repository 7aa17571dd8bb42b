"""The search, as a repair asks it about single goals of a proof."""

from tactician_store.coq.protocol import TextState
from tactician_store.coq.stepper import Stepper
from tactician_store.pipeline.lemma_context import LemmaContext
from tactician_store.pipeline.stages import searching
from tactician_store.pipeline.work import Work
from tactician_store.script.checker import ScriptChecker
from tactician_store.script.script import Script
from tactician_store.search.problem import Problem
from tactician_store.search.ranked import RankedTactics


class SubgoalProver:
    """Searches a goal that a stepper has reached. What it finds for a goal is kept."""

    def __init__(self, context: LemmaContext, work: Work, stepper: Stepper) -> None:
        self._context, self._work, self._stepper = context, work, stepper
        self.seconds_left = context.seconds_left
        self._solved: dict[int, Script | float] = {}  # or else the time that did not suffice
        self._ranked: dict[int, list[str]] = {}

    def solve(self, state: TextState, seconds: float) -> Script | None:
        known, seconds = self._solved.get(state.key, 0.0), min(seconds, self.seconds_left())
        if isinstance(known, float) and seconds > 1.5 * known:
            problem, unwanted = self._posed(state, seconds), self._context.purpose.unwanted
            script = searching.solve(self._work, problem, unwanted)
            known = self._solved[state.key] = script or float(seconds)
        return None if isinstance(known, float) else known

    def ranked(self, state: TextState) -> list[str]:
        if state.key not in self._ranked:
            problem = self._posed(state, self.seconds_left())
            runner = problem.runner
            goal, context = runner.goals.first(runner.root), problem.context_of(runner.root)
            self._ranked[state.key] = RankedTactics.of(problem.predictor, goal, context).texts
        return self._ranked[state.key]

    def fitting(self, state: TextState) -> list[str]:
        runner = self._posed(state, self.seconds_left()).runner
        return [each.subject for each in runner.goals.lemmas(runner.root, ())]

    def _posed(self, state: TextState, seconds: float) -> Problem:
        self._stepper.single_out(state)
        checker = ScriptChecker.of_tactic(self._context.start(True, seconds))
        return self._work.problem(checker)._replace(overtime=0)

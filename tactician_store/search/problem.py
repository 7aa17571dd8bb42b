"""What a strategy is given."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from tactician_store.candidates.context import Context, context_of
from tactician_store.conjecture.theory import Helper
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner
from tactician_store.predict.prediction import Predictor
from tactician_store.replay.replay import Replay
from tactician_store.results import Subgoal
from tactician_store.script.checker import ScriptChecker
from tactician_store.script.script import Script
from tactician_store.search.trace import Trace


class Lane(NamedTuple):
    """Which of several searches for one lemma this is."""

    number: int = 0
    of: int = 1


class Problem(NamedTuple):
    """A goal to search from, with all that guides the search and checks its result."""

    checker: ScriptChecker
    predictor: Predictor
    lemma: str
    lane: Lane = Lane()
    hints: tuple[str, ...] = ()  # lemmas that the user thinks relevant
    without: tuple[str, ...] = ()  # the sources that are switched off
    trace: Trace | None = None
    replay: Replay | None = None
    # If there is no proof, it is told the best partial one, and the goals that this leaves.
    on_unfinished: Callable[[Script, tuple[Subgoal, ...]], None] | None = None
    # If there is no proof, it is told of an unproved helper lemma from which one follows.
    on_conditional: Callable[[Helper], None] | None = None
    overtime: float = 0.0  # the seconds past its limit that polishing a proof may take
    # The helper lemmas of earlier proofs, which may serve again. The search adds those of its own.
    helpers: list[Helper] | None = None

    @property
    def runner(self) -> Runner:
        return self.checker.runner

    def context_of(self, group: GoalGroup) -> Context:
        context = context_of(self.runner, group, self.lemma)
        on_source = self.trace.on_source if self.trace else None
        return replace(context, hints=self.hints, without=self.without, on_source=on_source)

"""What the stages share while they work on one lemma or goal."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from tactician_store.budget import OVERTIME_SECONDS
from tactician_store.candidates.registry import COUNTEREXAMPLE, REPLAY
from tactician_store.conjecture.theory import Helper
from tactician_store.coq.runner import Runner
from tactician_store.pipeline.posing import OpenGoal
from tactician_store.predict.prediction import Predictor
from tactician_store.replay.replay import Replay
from tactician_store.replay.surroundings import Surroundings
from tactician_store.results import Outcome, Place
from tactician_store.script.checker import ScriptChecker
from tactician_store.script.script import Script
from tactician_store.search.problem import Lane, Problem
from tactician_store.search.registry import STRATEGIES, Strategy
from tactician_store.search.trace import Trace
from tactician_store.settings import SearchSettings
from tactician_store.store.found import FoundKey

if TYPE_CHECKING:
    from tactician_store.pipeline.lemma_context import LemmaContext


class Subject(ABC):
    """What is to be proved, with its Coq and its deadline: a whole lemma, or a single goal."""

    name: str  # of the lemma
    seconds: float  # in all
    is_for_user: bool  # or else it is an evaluation, which tests no statement and no premise
    overtime = OVERTIME_SECONDS
    audit_seconds = 0.0  # that looking up a proof's assumptions may take past the limit
    trace: Trace | None = None
    lemma_context: "LemmaContext | None" = None  # itself, if it is a whole lemma

    @abstractmethod
    def seconds_left(self) -> float: ...

    @abstractmethod
    def end_within(self, seconds: float) -> None: ...

    @abstractmethod
    def start(self) -> Runner:
        """A new search at its statement, with the time that is left."""

    @abstractmethod
    def pose(self) -> OpenGoal:
        """A new search at the goals that are to be solved, with what must accept their proof."""

    def place(self, ending: str, *, verbatim: bool = False) -> Place | None:
        """Where a proof would be written."""
        return None

    def is_cancelled(self) -> bool:
        return False


@dataclass
class Work:
    """A subject, what its proof may draw on, and how far the stages have got.

    `outcome` is the best so far, and stays so if Coq is lost.
    """

    subject: Subject
    settings: SearchSettings
    predictor: Predictor
    surroundings: Surroundings
    outcome: Outcome
    lane: Lane = field(default_factory=Lane)
    hints: tuple[str, ...] = ()  # lemmas that the user thinks relevant
    helpers: list[Helper] | None = None  # as in `Problem`
    missing: Helper | None = None  # an unproved lemma from which a search has proved the goal
    script: Script | None = None  # behind the outcome's proof, unless that is a mended text
    goal: OpenGoal | None = None  # that a search was last given
    shares: bool = False  # whether it may take and keep found proofs, as no evaluation may
    found_key: FoundKey | None = None  # under which they were looked for

    def __post_init__(self) -> None:
        self.strategy: Strategy = STRATEGIES[self.settings.strategy]
        replays = self.strategy.replays and REPLAY not in self.settings.without
        self.replay = Replay(self.surroundings) if replays else None

    @property
    def is_open(self) -> bool:
        """Whether it has neither a proof nor a counterexample."""
        return self.outcome.proof is None and self.outcome.counterexample is None

    @property
    def refutes(self) -> bool:
        return self.subject.is_for_user and COUNTEREXAMPLE not in self.settings.without

    def problem(self, checker: ScriptChecker) -> Problem:
        subject, without = self.subject, self.settings.without
        given = self.predictor, subject.name, self.lane, self.hints, without, subject.trace
        return Problem(
            checker, *given, self.replay, overtime=subject.overtime, helpers=self.helpers
        )

    def take(self, script: Script, checker: ScriptChecker) -> None:
        """Make a script the outcome's proof."""
        self.script = script
        self.outcome = replace(
            self.outcome,
            status="proved",
            proof=script.text,
            length=script.length,
            imports=tuple(f"From {a} Require Import {b}." for a, b in self.strategy.imports),
            place=self.subject.place(script.ending),
            replayed=self.replay.origins() if self.replay else (),
            assumptions=None,
            message=None,
            mended=(),
            partial=None,
            goals=(),
            warnings=script.blemishes,
            conjectures=script.conjectures,
            recalled=False,
        )
        if self.subject.is_for_user:
            checker.runner.extend(self.subject.audit_seconds)
            self.outcome = replace(self.outcome, assumptions=checker.assumptions(script))

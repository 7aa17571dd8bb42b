"""What is known of a goal besides what it says."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from tactician_store.candidates.resolving import Meanings
from tactician_store.coq.protocol import GoalGroup, Proposal
from tactician_store.coq.runner import Runner


@dataclass(slots=True)
class Tally:
    """How one tactic has fared on the goals of one lemma."""

    tries: int = 0
    successes: int = 0
    solutions: int = 0  # times that all the goals it left were then solved
    late: int = 0
    seconds: float = 0.0


@dataclass(frozen=True)
class Trail:
    """How a search came to a goal."""

    tactics: Sequence[str] = ()  # from the lemma's first goal on
    hypotheses: frozenset[tuple[str, int]] = frozenset()  # of the goal before: name and term
    failed: Sequence[str] = ()  # the procedures that did not solve the goal before
    goals: int = 1  # that must be solved with this one
    tallies: Mapping[str, Tally] = field(default_factory=dict)  # by a tactic's family


@dataclass(frozen=True)
class Context:
    """The published predictors ignore it. The functions are None if Coq is not at hand."""

    lemma: str = ""
    previous: str | None = None  # the tactic that made the goal
    branch: int = 0  # which of that tactic's goals it is
    followed: Sequence[int] = ()  # the steps of the corpus that that tactic came from
    trail: Trail | None = None  # only within a search, which can also run procedures
    structure: Callable[[], list[Proposal]] | None = None
    conclusion: Callable[[], str] | None = None  # as Coq prints it
    inductions: Callable[[], Mapping[str, float]] | None = None
    lemmas: Callable[[Sequence[str]], list[Proposal]] | None = None  # given names to favour
    ssreflect: bool = False
    meanings: Meanings | None = None
    may_require: bool = False  # whether to keep tactics that name what is not loaded
    hints: Sequence[str] = ()  # lemmas that the user thinks relevant
    without: Sequence[str] = ()  # the sources that are switched off
    # Is told what each source proposed, and the seconds that it took.
    on_source: Callable[[str, Sequence[str], float], None] | None = None


def context_of(runner: Runner, group: GoalGroup, lemma: str) -> Context:
    """The context of a goal that Coq holds."""
    return Context(
        lemma,
        structure=partial(runner.goals.structure, group),
        conclusion=lambda: runner.goals.printed([group])[0].goal,
        inductions=partial(runner.recursion.inductions, group),
        lemmas=partial(runner.goals.lemmas, group),
        ssreflect=runner.has_ssreflect,
        meanings=runner.names.meanings,
    )
